#include "clients/cli/evaluation/evaluation.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "clients/cli/show/text.h"
#include "codecs/image_file.h"
#include "matching/model_file.h"
#include "matching/score.h"
#include "proto/record/record_file.h"

namespace handspan::cli {
namespace {

constexpr std::size_t max_listed_pairs = 5;
constexpr std::size_t record_start_size = 8192;

struct LabelledSample {
    const ManifestRow* row;
    matching::Templates hands;
    proto::Hand side;
    std::uint16_t hand_number;
};

/// The templates of a row's image or record, or the hint that says why the image is unusable.
std::variant<matching::Templates, imaging::Hint> acquire(const ManifestRow& row) try {
    if (proto::read_record_file(read_file_start(row.file, record_start_size))) {
        return matching::templates_in(read_file(row.file, proto::max_record_file_size));
    }
    const imaging::Analysis analysis = imaging::analyse(codecs::read_image(row.file));
    if (const auto* refusal = std::get_if<imaging::Refusal>(&analysis)) {
        return refusal->hint;
    }
    const auto measures = matching::template_of(
        view_of(std::get<imaging::Placement>(analysis), row.reader, proto::ChainCode::eight_way));
    if (!measures) {
        return imaging::Hint::spread_fingers;
    }
    return matching::Templates{*measures};
} catch (const matching::UnusableRecord& error) {
    throw FileError(row.file, error.what());
}

template <class Order>
void keep_if_extreme(std::vector<Evaluation::NamedPair>& extremes, const LabelledSample& a,
                     const LabelledSample& b, double score, Order order) {
    const auto place = std::ranges::upper_bound(extremes, score, order, &Evaluation::NamedPair::score);
    if (place != extremes.end() || extremes.size() < max_listed_pairs) {
        extremes.insert(place, {a.row->name, b.row->name, score});
        extremes.resize(std::min(extremes.size(), max_listed_pairs));
    }
}

void add_pair(Evaluation& evaluation, const LabelledSample& a, const LabelledSample& b) {
    const matching::Comparison comparison = compare(a.hands, b.hands, *matching::built_in_model());
    evaluation.pairs.push_back({static_cast<float>(comparison.score), a.hand_number, b.hand_number});
    evaluation.shape_only_pairs += comparison.shape_only ? 1 : 0;
    if (a.hand_number == b.hand_number) {
        keep_if_extreme(evaluation.weakest_genuine, a, b, comparison.score, std::less());
    } else {
        keep_if_extreme(evaluation.closest_impostors, a, b, comparison.score, std::greater());
    }
}

std::string rate_text(const matching::Rate& rate) {
    return fmt::format("{:.1f} % ({:.1f} to {:.1f})", 100 * rate.value, 100 * rate.low, 100 * rate.high);
}

}  // namespace

matching::Rate Evaluation::failure_rate() const {
    return matching::rate_of(
        static_cast<double>(failures.size()) / static_cast<double>(std::max<std::size_t>(attempts, 1)),
        attempts);
}

std::vector<std::pair<std::string, std::string>> Evaluation::summary() const {
    std::vector<std::pair<std::string, std::string>> lines = {
        {"samples", std::to_string(attempts) +
                        (skipped > 0 ? fmt::format(", and {} skipped that expect a hint", skipped) : "")},
        {"failed to acquire", fmt::format("{}, or {}", failures.size(), rate_text(failure_rate()))},
        {"labelled hands", std::to_string(hands)}};
    if (rates) {
        const std::string at = " at threshold " + plain(threshold);
        lines.insert(lines.end(),
                     {{"pairs", fmt::format("{} of one hand, {} of different hands", rates->genuine_pairs,
                                            rates->impostor_pairs)},
                      {"equal error rate", fmt::format("{} at score {}", rate_text(rates->eer),
                                                       plain(std::round(rates->eer_threshold * 10) / 10))},
                      {"false rejects", rate_text(rates->false_rejects) + at},
                      {"false matches", rate_text(rates->false_matches) + at}});
    }
    if (shape_only_pairs > 0) {
        lines.emplace_back("by shape only", counted(shape_only_pairs, "pair") + ", for want of a ppcm");
    }
    return lines;
}

Evaluation evaluate(const std::vector<ManifestRow>& rows, double threshold,
                    const std::function<void(std::size_t)>& progress) {
    Evaluation evaluation = {.threshold = threshold};
    std::vector<LabelledSample> samples;
    // A manifest may use one subject for both hands of a person, so hands are numbered by subject and the
    // column `hand`.
    std::map<std::pair<std::string, std::optional<proto::Hand>>, std::uint16_t> numbers;
    for (const ManifestRow& row : rows) {
        progress(evaluation.attempts + evaluation.skipped);
        if (row.expects_refusal) {
            ++evaluation.skipped;
            continue;
        }
        ++evaluation.attempts;
        auto acquired = acquire(row);
        if (const auto* hint = std::get_if<imaging::Hint>(&acquired)) {
            evaluation.failures.push_back({row.name, std::string(text_of(*hint).name)});
        } else if (!row.subject.empty()) {
            const auto& hands = std::get<matching::Templates>(acquired);
            const auto labelled = std::ranges::find_if(
                rows, [&](const ManifestRow& other) { return other.subject == row.subject && other.hand; });
            const std::optional<proto::Hand> hand =
                row.hand || labelled == rows.end() ? row.hand : labelled->hand;
            samples.push_back({&row, hands, hand.value_or(hands[0].hand()),
                               numbers.try_emplace({row.subject, hand}, numbers.size()).first->second});
        }
    }
    evaluation.hands = numbers.size();
    for (auto second = samples.begin(); second != samples.end(); ++second) {
        for (auto first = samples.begin(); first != second; ++first) {
            if (first->hand_number == second->hand_number || first->side == second->side) {
                add_pair(evaluation, *first, *second);
            }
        }
    }
    evaluation.rates = matching::error_rates(evaluation.pairs, threshold);
    return evaluation;
}

}  // namespace handspan::cli
