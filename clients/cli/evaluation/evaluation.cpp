#include "clients/cli/evaluation/evaluation.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <set>
#include <span>
#include <utility>

#include "clients/cli/evaluation/pairing.h"
#include "matching/measured_record.h"
#include "matching/score.h"

namespace handspan::cli {
namespace {

constexpr std::size_t max_listed_pairs = 5;

template <class Order>
void keep_if_extreme(std::vector<Evaluation::NamedPair>& extremes, const LabelledSample& a,
                     const LabelledSample& b, double score, Order order) {
    const auto place = std::ranges::upper_bound(extremes, score, order, &Evaluation::NamedPair::score);
    if (place != extremes.end() || extremes.size() < max_listed_pairs) {
        extremes.insert(place, {a.name, b.name, score});
        extremes.resize(std::min(extremes.size(), max_listed_pairs));
    }
}

class Evaluator {
public:
    Evaluator(const SampleSet& set, const ModelChoice& model_for, double threshold)
        : set_(set), model_for_(model_for), threshold_(threshold) {
        for (const LabelledSample& sample : set.samples) {
            hands_.insert(sample.labels.hand);
        }
    }

    [[nodiscard]] Evaluation run() const {
        Evaluation evaluation = {
            .threshold = threshold_,
            .attempts = set_.samples.size() + set_.unlabelled.size() + set_.failures.size(),
            .skipped = set_.skipped.size(),
            .failures = set_.failures,
            .hands = hands_.size()};
        add_pairs(evaluation);
        add_enrolments(evaluation);
        return evaluation;
    }

private:
    void add_pairs(Evaluation& evaluation) const {
        const Samples lowest = lowest_quality_tenth(set_);
        const std::set<const LabelledSample*> low_quality(lowest.begin(), lowest.end());
        std::vector<matching::PairKind> kinds;
        std::vector<bool> has_low_quality;
        for_each_pair(
            samples_of(set_), [&](const LabelledSample& a, const LabelledSample& b, matching::PairKind kind) {
                const matching::Comparison comparison = compared(std::array{&a.record}, a.labels, b);
                evaluation.pairs.push_back(scored_pair(comparison, a, b));
                kinds.push_back(kind);
                has_low_quality.push_back(low_quality.contains(&a) || low_quality.contains(&b));
                evaluation.shape_only_pairs += comparison.shape_only ? 1 : 0;
                if (is_genuine(kind)) {
                    keep_if_extreme(evaluation.weakest_genuine, a, b, comparison.score, std::less());
                } else {
                    keep_if_extreme(evaluation.closest_impostors, a, b, comparison.score, std::greater());
                }
            });

        evaluation.all_pairs = errors_among(evaluation.pairs);
        if (set_.has_sittings) {
            evaluation.same_sitting = errors_without(evaluation.pairs, [&](std::size_t i) {
                return kinds[i] == matching::PairKind::other_sitting;
            });
            evaluation.other_sittings = errors_without(evaluation.pairs, [&](std::size_t i) {
                return kinds[i] == matching::PairKind::same_sitting;
            });
        }
        evaluation.low_quality_samples = lowest.size();
        if (!lowest.empty()) {
            evaluation.without_low_quality =
                errors_without(evaluation.pairs, [&](std::size_t i) -> bool { return has_low_quality[i]; });
        }
    }

    void add_enrolments(Evaluation& evaluation) const {
        std::vector<matching::ScoredPair> pairs;
        for (const EnrolmentTrial& trial : enrolment_trials(set_)) {
            std::array<const matching::MeasuredRecord*, enrolment_placements> records{};
            std::ranges::transform(trial.placements, records.begin(),
                                   [](const LabelledSample* sample) { return &sample->record; });
            const LabelledSample& enrolled = *trial.placements[0];
            for (const LabelledSample* probe : trial.probes) {
                pairs.push_back(scored_pair(compared(records, enrolled.labels, *probe), enrolled, *probe));
            }
            ++evaluation.enrolled_hands;
        }
        if (!pairs.empty()) {
            evaluation.enrolments = errors_among(std::move(pairs));
        }
    }

    /// Records with too few fingers in common score 0, because a reader would reject that attempt.
    [[nodiscard]] matching::Comparison compared(std::span<const matching::MeasuredRecord* const> enrolment,
                                                const matching::Labels& labels,
                                                const LabelledSample& probe) const {
        return compare_records(enrolment, probe.record, model_for_(labels, probe.labels))
            .value_or(matching::Comparison());
    }

    /// The confidence intervals resample hands by their numbers, which must therefore start at 0 in each set.
    [[nodiscard]] matching::ScoredPair scored_pair(const matching::Comparison& comparison,
                                                   const LabelledSample& a, const LabelledSample& b) const {
        const std::uint16_t first = *hands_.begin();
        return {static_cast<float>(comparison.score), static_cast<std::uint16_t>(a.labels.hand - first),
                static_cast<std::uint16_t>(b.labels.hand - first)};
    }

    [[nodiscard]] Errors errors_among(std::vector<matching::ScoredPair> pairs) const {
        const std::size_t genuine = std::ranges::count_if(pairs, &matching::ScoredPair::genuine);
        const std::size_t impostors = pairs.size() - genuine;
        return {genuine, impostors, matching::error_rates(std::move(pairs), threshold_)};
    }

    [[nodiscard]] Errors errors_without(const std::vector<matching::ScoredPair>& pairs,
                                        const std::function<bool(std::size_t)>& is_left_out) const {
        std::vector<matching::ScoredPair> kept;
        for (std::size_t i = 0; i < pairs.size(); ++i) {
            if (!is_left_out(i)) {
                kept.push_back(pairs[i]);
            }
        }
        return errors_among(std::move(kept));
    }

    const SampleSet& set_;
    const ModelChoice& model_for_;
    double threshold_;
    std::set<std::uint16_t> hands_;
};

}  // namespace

matching::Rate Evaluation::failure_rate() const {
    return matching::rate_of(
        static_cast<double>(failures.size()) / static_cast<double>(std::max<std::size_t>(attempts, 1)),
        attempts);
}

Evaluation evaluate(const SampleSet& set, const ModelChoice& model_for, double threshold) {
    return Evaluator(set, model_for, threshold).run();
}

}  // namespace handspan::cli
