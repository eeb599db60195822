#include "clients/cli/evaluation/training_set.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "matching/evaluation/pairing.h"
#include "matching/hand_template.h"
#include "matching/labels.h"
#include "proto/record/hand_record.h"

namespace handspan::cli {
namespace {

using matching::LabelledSample;

/// Adds the sample's whole top views of its labelled hand. Returns the cause if there are none.
std::optional<std::string> add_training_views(std::vector<matching::TrainingSample>& views,
                                              const LabelledSample& sample, bool outline_only) {
    const auto hand =
        std::ranges::find(sample.record.hands(), sample.labels.side, &matching::HandTemplate::hand);
    if (hand == sample.record.hands().end()) {
        return "it shows the other hand. Check the columns hand and side.";
    }
    const std::size_t before = views.size();
    for (const proto::View& view : sample.record.views()) {
        if (view.hand != sample.labels.side) {
            continue;
        }
        if (auto whole = matching::training_sample_of(view, sample.labels)) {
            whole->hand.skin_pattern = outline_only ? nullptr : hand->skin_pattern;
            views.push_back(std::move(*whole));
        }
    }
    if (views.size() == before) {
        return "it leaves out a finger, and training needs all four long fingers.";
    }
    return std::nullopt;
}

std::vector<UnusedRow> rows_without_sample(const SampleSet& set) {
    std::vector<UnusedRow> rows = set.failures;
    for (const std::string& name : set.unlabelled) {
        rows.push_back({name, std::nullopt, "it has no subject."});
    }
    for (const std::string& name : set.skipped) {
        rows.push_back({name, std::nullopt, "it expects a hint."});
    }
    return rows;
}

}  // namespace

TrainingSet training_set_of(std::span<const SampleSet> sets) {
    TrainingSet training;
    std::set<std::uint16_t> people;
    std::set<std::uint16_t> hands;
    for (const SampleSet& set : sets) {
        std::vector<UnusedRow>& left_out = training.left_out.emplace_back(rows_without_sample(set));
        matching::Samples used;
        for (const LabelledSample& sample : set.samples) {
            if (const std::optional<std::string> cause =
                    add_training_views(training.views, sample, set.outline_only)) {
                left_out.push_back({sample.name, std::nullopt, *cause});
            } else {
                used.push_back(&sample);
                people.insert(sample.labels.person);
                hands.insert(sample.labels.hand);
            }
        }
        training.samples += used.size();
        for_each_pair(used, [&](const LabelledSample&, const LabelledSample&, matching::PairKind kind) {
            ++(is_genuine(kind) ? training.genuine_pairs : training.impostor_pairs);
        });
    }
    training.people = people.size();
    training.hands = hands.size();
    return training;
}

}  // namespace handspan::cli
