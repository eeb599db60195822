#include "matching/training/fit_scale.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace handspan::matching {
namespace {

/// A set needs this many impostor pairs for a tail of its own.
constexpr std::size_t least_pairs_of_a_set = 2000;
/// Above this score an exponential tail is fitted to the pairs. Higher up, a few look-alikes would decide it.
constexpr float tail_score = 10;
/// Keeps the scale rising where many pairs share the lowest possible ratio.
constexpr float least_ratio_step = 0.01F;

ScoreScale scale_of(std::vector<float> ratios) {
    std::ranges::sort(ratios, std::greater());
    const auto rank_of = [&](float score) {
        return static_cast<std::ptrdiff_t>(static_cast<float>(ratios.size() - 1) *
                                           std::pow(10.0F, -score / 10));
    };
    const std::ptrdiff_t tail = rank_of(tail_score);
    const float mean_excess =
        std::accumulate(ratios.begin(), ratios.begin() + tail + 1, 0.0F) / static_cast<float>(tail + 1) -
        ratios[tail];
    // The tail of a true log-likelihood ratio falls by a factor of e for each unit. No steeper one is
    // believed.
    const float per_point = std::max(mean_excess, 1.0F) * std::numbers::ln10_v<float> / 10;
    ScoreScale scale;
    std::ranges::transform(ScoreScale::scores, scale.ratios.begin(), [&](float score) {
        return score <= tail_score ? ratios[rank_of(score)] : ratios[tail] + (score - tail_score) * per_point;
    });
    return scale;
}

}  // namespace

ScoreScale fit_scale(const std::vector<std::vector<float>>& impostors_by_set) {
    std::vector<float> pooled;
    for (const std::vector<float>& set : impostors_by_set) {
        pooled.insert(pooled.end(), set.begin(), set.end());
    }
    ScoreScale scale = scale_of(std::move(pooled));
    for (const std::vector<float>& set : impostors_by_set) {
        if (set.size() >= least_pairs_of_a_set) {
            std::ranges::transform(scale.ratios, scale_of(set).ratios, scale.ratios.begin(),
                                   [](float a, float b) { return std::max(a, b); });
        }
    }
    for (std::size_t i = 1; i < scale.ratios.size(); ++i) {
        scale.ratios[i] = std::max(scale.ratios[i], scale.ratios[i - 1] + least_ratio_step);
    }
    return scale;
}

}  // namespace handspan::matching
