#include "matching/score.h"

#include <numbers>
#include <numeric>

namespace handspan::matching {
namespace {

constexpr float mm_per_step = 0.01F;
/// In deviations. Our data ends here, so from here on the rate falls as a power of the distance, which is
/// slower than a log-normal tail.
constexpr double last_seen_deviations = 3;

// Of the difference in thickness. These are assumed, because we have no real side views to fit them to.
constexpr double own_thickness_deviation_mm = 1;
constexpr double other_thickness_deviation_mm = 2.5;
/// Of placements, in which the hand is arched or a sleeve shows.
constexpr double odd_thickness_share = 0.05;

template <std::size_t count>
float mean_difference(const std::array<HandTemplate::Length, count>& a,
                      const std::array<HandTemplate::Length, count>& b) {
    int sum = 0;
    for (std::size_t i = 0; i < count; ++i) {
        sum += std::abs(a[i] - b[i]);
    }
    return static_cast<float>(sum) * (mm_per_step / count);
}

/// Leaves out one finger's worth of the profiles, the worst: a ring, a plaster or a shadow spoils one at a
/// time. A hand with fingers left out has none to spare.
template <std::size_t count>
float profile_difference(const std::array<HandTemplate::Profile, count>& a,
                         const std::array<HandTemplate::Profile, count>& b, bool spare_one) {
    constexpr std::size_t left_out = count / HandTemplate::fingers;
    float sum = 0;
    std::array<float, left_out> worst{};
    for (std::size_t i = 0; i < count; ++i) {
        float kept = mean_difference(a[i], b[i]);
        for (float& bad : worst) {
            std::tie(kept, bad) = std::pair(std::min(kept, bad), std::max(kept, bad));
        }
        sum += kept;
    }
    return std::accumulate(worst.begin(), spare_one ? worst.begin() : worst.end(), sum) / (count - left_out);
}

double share_beyond(double deviations) {
    return std::erfc(deviations / std::numbers::sqrt2) / 2;
}

}  // namespace

Measures length_differences(const HandTemplate& a, const HandTemplate& b) {
    return {a.has_size != 0 && b.has_size != 0 ? mean_difference<1>({a.size}, {b.size}) : 0,
            mean_difference<1>({a.web_depth}, {b.web_depth}),
            mean_difference(a.inner_lengths, b.inner_lengths),
            mean_difference(a.outer_lengths, b.outer_lengths),
            mean_difference(a.knuckle_gaps, b.knuckle_gaps),
            mean_difference(a.widths, b.widths)};
}

Measures differences(const HandTemplate& a, const HandTemplate& b) {
    const bool spare_one = a.kind() == 0;
    Measures all = length_differences(a, b);
    all.rbegin()[1] = profile_difference(a.width_profiles, b.width_profiles, spare_one);
    all.back() = profile_difference(a.contours, b.contours, spare_one);
    return all;
}

float MatchModel::distance(const Measures& differences) const {
    return std::inner_product(weights.begin(), weights.end(), differences.begin(), 0.0F);
}

double MatchModel::score(float distance, bool has_size, std::size_t kind) const {
    const Strangers& strangers = has_size ? populations.at(kind).with_size : populations.at(kind).shape_only;
    const double deviations =
        std::log(strangers.median / std::max(distance, 1e-6F)) / strangers.log_deviation;
    const double seen = std::min(deviations, last_seen_deviations);
    const double density = std::exp(-seen * seen / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    const double log_rate = std::log(share_beyond(seen)) - (deviations - seen) * density / share_beyond(seen);
    return std::min(std::abs(10 * log_rate / std::numbers::ln10), max_score);
}

/// A likelihood ratio averages 1 over other hands, so adding its logarithm keeps the meaning of a score.
double thickness_points(const HandTemplate& a, const HandTemplate& b) {
    if (a.thickness == 0 || b.thickness == 0) {
        return 0;
    }
    const double difference = mean_difference<1>({a.thickness}, {b.thickness});
    const auto density = [=](double deviation) {
        return std::exp(-std::pow(difference / deviation, 2) / 2) / deviation;
    };
    const double ratio =
        density(own_thickness_deviation_mm) / std::max(density(other_thickness_deviation_mm), 1e-300);
    return 10 * std::log10(std::lerp(ratio, 1.0, odd_thickness_share));
}

Comparison compare(const HandTemplate& a, const HandTemplate& b, const MatchModel& model) {
    const bool has_size = a.has_size != 0 && b.has_size != 0;
    const bool same_side = a.left == b.left;
    const double score =
        same_side && a.kind() == b.kind()
            ? model.score(model.distance(differences(a, b)), has_size, a.kind()) + thickness_points(a, b)
            : 0;
    return {std::round(std::clamp(score, 0.0, max_score) * 10) / 10, !has_size, same_side};
}

Comparison compare(const Templates& a, const Templates& b) {
    Comparison best = compare(a.at(0), b.at(0));
    std::size_t chances = 0;
    for (const HandTemplate& first : a) {
        for (const HandTemplate& second : b) {
            if (const Comparison pair = compare(first, second);
                pair.same_side && (++chances == 1 || pair.score > best.score)) {
                best = pair;
            }
        }
    }
    best.score = std::max(0.0, std::round((best.score - identification_threshold(0, chances)) * 10) / 10);
    return best;
}

double identification_threshold(double threshold, std::size_t candidates) {
    return threshold + std::round(100 * std::log10(std::max<std::size_t>(candidates, 1))) / 10;
}

}  // namespace handspan::matching
