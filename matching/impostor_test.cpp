#include "matching/impostor_test.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <vector>

namespace handspan::matching {
namespace {

/// Two hands that score this by outline are one hand under two ids.
constexpr double same_hand_score = 70;
/// Where scores mean what they should, one impostor pair in ten reaches this. That share is rare enough to
/// speak for the threshold, and common enough to be measured on 190 pairs.
constexpr double score_of_a_tenth = 10;
/// The measured score strays this far on a sound reader, times the square root of the number of hands.
constexpr double sampling_points = 12;
/// Patterns are slow to compare, so fewer of them are.
constexpr std::size_t max_patterns = ImpostorTest::min_hands;

Templates distinct_hands(const Templates& hands, const Model& model) {
    Templates distinct;
    for (const HandTemplate& hand : hands) {
        if (std::ranges::none_of(distinct, [&](const HandTemplate& other) {
                return compare(other, hand, model, {.outline_only = true}).score >= same_hand_score;
            })) {
            distinct.push_back(hand);
        }
    }
    return distinct;
}

/// The scores of all pairs, the highest first.
std::vector<double> pair_scores(const Templates& hands, auto score_of) {
    std::vector<double> scores;
    for (std::size_t later = 0; later < hands.size(); ++later) {
        for (std::size_t earlier = 0; earlier < later; ++earlier) {
            scores.push_back(score_of(hands[earlier], hands[later]));
        }
    }
    std::ranges::sort(scores, std::greater());
    return scores;
}

/// By how many points the scores of these hands run high, or 0 if chance can explain it.
float excess_points(const Templates& hands, auto score_of) {
    if (hands.size() < ImpostorTest::min_hands) {
        return 0;
    }
    const std::vector<double> scores = pair_scores(hands, score_of);
    const auto tenth = scores.begin() + std::ssize(scores) / 10;
    const double excess = *tenth - score_of_a_tenth;
    if (excess <= sampling_points / std::sqrt(hands.size())) {
        return 0;
    }
    // The scores above that one may also be spread wider than they should, which adds up on the way to the
    // threshold. Where scores mean what they should, their mean lies 10 / ln(10) above it.
    const double mean = std::reduce(scores.begin(), tenth) / static_cast<double>(tenth - scores.begin());
    const double widening = std::max((mean - *tenth) * std::numbers::ln10 / 10 - 1, 0.0);
    return static_cast<float>(excess + widening * (default_threshold - score_of_a_tenth));
}

}  // namespace

std::optional<ImpostorTest> impostor_test_of(const Templates& hands, const Model& model, bool outline_only,
                                             double threshold) {
    const Templates distinct = distinct_hands(hands, model);
    if (distinct.size() < ImpostorTest::min_hands) {
        return std::nullopt;
    }
    Templates with_pattern = outline_only ? Templates() : distinct;
    std::erase_if(with_pattern, [](const HandTemplate& hand) { return !hand.skin_pattern; });
    with_pattern.resize(std::min(with_pattern.size(), max_patterns));

    using Hand = const HandTemplate&;
    const ScoreCorrection correction = {
        excess_points(distinct,
                      [&](Hand a, Hand b) { return compare(a, b, model, {.outline_only = true}).score; }),
        excess_points(with_pattern, [&](Hand a, Hand b) {
            return skin_pattern_score(*a.skin_pattern, *b.skin_pattern, model);
        })};
    const auto false_match_rate = [&](ScoreCorrection applied) {
        const std::vector<double> scores = pair_scores(distinct, [&](Hand a, Hand b) {
            return compare(a, b, model, {outline_only || !b.skin_pattern, applied}).score;
        });
        const auto matches = std::ranges::count_if(scores, [&](double score) { return score >= threshold; });
        return static_cast<double>(matches) / static_cast<double>(scores.size());
    };
    const double uncorrected = false_match_rate({});
    return ImpostorTest{
        .hands = distinct.size(),
        .pairs = distinct.size() * (distinct.size() - 1) / 2,
        .uncorrected_false_match_rate = uncorrected,
        .false_match_rate = correction.is_needed() ? false_match_rate(correction) : uncorrected,
        .correction = correction};
}

}  // namespace handspan::matching
