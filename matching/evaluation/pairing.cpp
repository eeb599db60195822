#include "matching/evaluation/pairing.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <map>
#include <set>
#include <utility>

namespace handspan::matching {
namespace {

/// The first sample of each placement. Sittings are numbered as they appear, so each hand's come in their
/// order.
Samples placements_in_order(std::span<const LabelledSample> set) {
    Samples placements;
    std::set<std::uint32_t> seen;
    for (const LabelledSample& sample : set) {
        if (seen.insert(sample.labels.placement).second) {
            placements.push_back(&sample);
        }
    }
    std::ranges::stable_sort(placements, {},
                             [](const LabelledSample* sample) { return sample->labels.sitting; });
    return placements;
}

}  // namespace

Samples samples_of(std::span<const LabelledSample> set) {
    Samples samples;
    for (const LabelledSample& sample : set) {
        samples.push_back(&sample);
    }
    return samples;
}

void for_each_pair(std::span<const LabelledSample* const> samples,
                   const std::function<void(const LabelledSample&, const LabelledSample&, PairKind)>& visit) {
    for (std::size_t later = 0; later < samples.size(); ++later) {
        for (const LabelledSample* earlier : samples.first(later)) {
            if (const PairKind kind = pair_kind(earlier->labels, samples[later]->labels);
                kind != PairKind::none) {
                visit(*earlier, *samples[later], kind);
            }
        }
    }
}

std::vector<EnrolmentTrial> enrolment_trials(std::span<const LabelledSample> set) {
    const Samples placements = placements_in_order(set);
    std::map<std::uint16_t, EnrolmentTrial> by_hand;
    for (const LabelledSample* sample : placements) {
        EnrolmentTrial& trial = by_hand[sample->labels.hand];
        (trial.placements.size() < enrolment_placements ? trial.placements : trial.probes).push_back(sample);
    }
    std::vector<EnrolmentTrial> trials;
    for (auto& [hand, trial] : by_hand) {
        if (trial.probes.empty()) {
            continue;
        }
        const Labels& last = trial.placements.back()->labels;
        const auto is_kind = [&](PairKind kind) {
            return
                [&last, kind](const LabelledSample* probe) { return pair_kind(last, probe->labels) == kind; };
        };
        if (std::ranges::any_of(trial.probes, is_kind(PairKind::other_sitting))) {
            std::erase_if(trial.probes, is_kind(PairKind::same_sitting));
        }
        std::ranges::copy_if(placements, std::back_inserter(trial.probes), is_kind(PairKind::impostor));
        trials.push_back(std::move(trial));
    }
    return trials;
}

Samples lowest_quality_tenth(std::span<const LabelledSample> set) {
    Samples samples = samples_of(set);
    std::erase_if(samples, [](const LabelledSample* sample) { return !sample->quality; });
    std::ranges::stable_sort(samples, {}, &LabelledSample::quality);
    samples.resize(samples.size() / 10);
    return samples;
}

}  // namespace handspan::matching
