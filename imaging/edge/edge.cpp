#include "imaging/edge/edge.h"

#include <algorithm>
#include <array>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

constexpr int profile_reach = 6;
using Profile = std::array<float, 2 * profile_reach + 1>;

/// Where a profile falls, in steps from its middle. A centre of mass does not jump as a maximum would.
///
/// Skin dims as it curves away from the light, so on a dark ground the steepest fall lies inside the hand, by
/// more on the shaded side. Taking each fall as a share of the light there finds where the skin ends.
float centre_of_fall(const Profile& profile, float light_gain) {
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
        // The light is read on the inner side, so that a sharp edge stays where it is.
        const float light = 1 + (profile[i] - lowest) * gain_per_level;
        const float fall = std::max(0.0F, profile[i] - profile[i + 2]) / light;
        weights[i] = fall * fall * fall;
    }
    float total = 0;
    float moment = 0;
    for (int i = 1; i < 2 * profile_reach; ++i) {
        total += weights[i - 1];
        moment += weights[i - 1] * static_cast<float>(i - profile_reach);
    }
    return total > 0 ? moment / total : 0;
}

/// How much brighter than the ground the hand is here, in multiples of the ground; 0 if it is not.
float light_gain(const cv::Mat& frame, Vec centre, Vec outward) {
    const auto light_at = [&](Vec at) {
        const std::uint8_t* pixel = pixel_at(frame, at);
        const float level = frame.channels() == 1 ? static_cast<float>(pixel[0])
                                                  : static_cast<float>(pixel[0] + pixel[1] + pixel[2]) / 3;
        return level + static_cast<float>(tuning::log_luma_offset);
    };
    return std::max(light_at(centre - outward) / light_at(centre + outward) - 1, 0.0F);
}

Vec onto_edge(const cv::Mat& frame, Vec point, Vec normal, float cell_size) {
    const Vec outward = normal * std::max(cell_size / 4, 0.75F);
    const Profile profile =
        EdgeProbe(frame, point, outward * (profile_reach - 1)).line<2 * profile_reach + 1>(point, outward);
    return point + outward * centre_of_fall(profile, light_gain(frame, point, outward * profile_reach));
}

/// A five-point parabola fit: unlike an average, it does not pull tips and webs in.
Outline fitted(const Outline& outline) {
    return filtered<2>(outline, [](auto near) {
        return (17 * near(0) + 12 * (near(-1) + near(1)) - 3 * (near(-2) + near(2))) / 35;
    });
}

}  // namespace

Outline refine_edge(const cv::Mat& frame, const Outline& rough, float cell_size) {
    const float turn = std::copysign(1.0F, signed_area(rough));
    const Outline guide = smoothed(rough);
    Outline edge = rough;
    for (int i = 0; i < count_of(edge); ++i) {
        if (!near_edge(edge[i], frame.size(), cell_size)) {
            edge[i] = onto_edge(frame, edge[i], normal_at(guide, i, turn), cell_size);
        }
    }
    return fitted(edge);
}

void deepen_webs(const cv::Mat& frame, HandShape& hand, float cell_size) {
    for (int web = index_finger; web < 4; ++web) {
        if (hand.landmarks.is_sound_web(web)) {
            const Vec up = unit(hand.fingers[web].axis + hand.fingers[web + 1].axis);
            hand.webs[web] = onto_edge(frame, hand.webs[web], up, cell_size);
            const int bottom = hand.landmarks.webs[web];
            hand.outline[bottom] = hand.webs[web];
            for (const int step : {-1, 1}) {
                Vec& beside = hand.outline[wrap(bottom + step, count_of(hand.outline))];
                const Vec along = unit(beside - hand.webs[web]) * step;
                beside =
                    onto_edge(frame, (beside + hand.webs[web]) / 2, hand.thumbward(along), cell_size / 2);
            }
        }
    }
}

}  // namespace handspan::imaging
