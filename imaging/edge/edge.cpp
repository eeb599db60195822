#include "imaging/edge/edge.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

constexpr int profile_reach = 6;
using Profile = std::array<float, 2 * profile_reach + 1>;

/// The position of the edge in an intensity profile that runs outwards, in samples from its middle. It is the
/// centroid of the gradient, which is more stable than the gradient's maximum.
///
/// Skin dims as it curves away from the light, so on a dark background the steepest gradient lies inside the
/// hand, more so on the shaded side. Dividing each gradient by the local brightness finds the true edge.
float gradient_centroid(const Profile& profile, float light_gain) {
    float lowest = profile[0];
    float highest = profile[0];
    for (const float level : profile) {
        lowest = std::min(lowest, level);
        highest = std::max(highest, level);
    }
    const float gain_per_level = light_gain / (highest - lowest + 1);
    std::array<float, 2 * profile_reach - 1> weights{};
#pragma GCC unroll 1
    for (std::size_t i = 0; i < weights.size(); ++i) {
        // The brightness is sampled on the inner side, so that a sharp edge is not shifted.
        const float light = 1 + (profile[i] - lowest) * gain_per_level;
        const float gradient = std::max(0.0F, profile[i] - profile[i + 2]) / light;
        weights[i] = gradient * gradient * gradient;
    }
    float total = 0;
    float moment = 0;
    for (int i = 1; i < 2 * profile_reach; ++i) {
        total += weights[i - 1];
        moment += weights[i - 1] * static_cast<float>(i - profile_reach);
    }
    return total > 0 ? moment / total : 0;
}

/// The hand's brightness here divided by the background's, minus 1; 0 if the hand is the darker.
float light_gain(const cv::Mat& frame, Vec centre, Vec outward) {
    const auto light_at = [&](Vec at) {
        const std::uint8_t* pixel = pixel_at(frame, at);
        const float level = frame.channels() == 1 ? static_cast<float>(pixel[0])
                                                  : static_cast<float>(pixel[0] + pixel[1] + pixel[2]) / 3;
        return level + static_cast<float>(tuning::log_luma_offset);
    };
    return std::max(light_at(centre - outward) / light_at(centre + outward) - 1, 0.0F);
}

/// A five-point Savitzky-Golay filter. Unlike a moving average, it does not flatten fingertips and webs.
Outline savitzky_golay(const Outline& outline) {
    return filtered<2>(outline, [](auto near) {
        return (17 * near(0) + 12 * (near(-1) + near(1)) - 3 * (near(-2) + near(2))) / 35;
    });
}

}  // namespace

Vec snap_to_edge(const cv::Mat& frame, Vec point, Vec normal, float cell_size) {
    const Vec outward = normal * std::max(cell_size / 4, 0.75F);
    const Profile profile =
        EdgeProbe(frame, point, outward * (profile_reach - 1)).line<2 * profile_reach + 1>(point, outward);
    return point + outward * gradient_centroid(profile, light_gain(frame, point, outward * profile_reach));
}

Outline refine_edge(const cv::Mat& frame, const Outline& rough, float cell_size) {
    const float orientation = std::copysign(1.0F, signed_area(rough));
    const Outline guide = smoothed(rough);
    Outline edge = rough;
    for (int i = 0; i < count_of(edge); ++i) {
        if (!near_edge(edge[i], frame.size(), cell_size)) {
            edge[i] = snap_to_edge(frame, edge[i], normal_at(guide, i, orientation), cell_size);
        }
    }
    return savitzky_golay(edge);
}

void deepen_webs(const cv::Mat& frame, HandShape& hand, float cell_size) {
    for (int web = index_finger; web < 4; ++web) {
        if (hand.landmarks.is_usable_web(web)) {
            const Vec up = unit(hand.fingers[web].axis + hand.fingers[web + 1].axis);
            hand.webs[web] = snap_to_edge(frame, hand.webs[web], up, cell_size);
            const int bottom = hand.landmarks.webs[web];
            hand.outline[bottom] = hand.webs[web];
            for (const int step : {-1, 1}) {
                Vec& beside = hand.outline[wrap(bottom + step, count_of(hand.outline))];
                const Vec along = unit(beside - hand.webs[web]) * step;
                beside =
                    snap_to_edge(frame, (beside + hand.webs[web]) / 2, hand.thumbward(along), cell_size / 2);
            }
        }
    }
}

}  // namespace handspan::imaging
