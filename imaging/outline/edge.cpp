#include "imaging/outline/edge.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

constexpr int profile_reach = 6;
constexpr float brightness_discount = 0.75F;

const std::uint8_t* pixel_at(const cv::Mat& frame, Vec at) {
    return frame.ptr(std::clamp(cvRound(at.y), 0, frame.rows - 1),
                     std::clamp(cvRound(at.x), 0, frame.cols - 1));
}

template <int channels>
void sample_bilinear(const cv::Mat& frame, cv::Vec3f weights, Vec from, Vec step, std::span<float> values) {
    const auto pixel = [&](const std::uint8_t* at) {
        if constexpr (channels == 1) {
            return weights[0] * at[0];
        } else {
            return weights[0] * at[0] + weights[1] * at[1] + weights[2] * at[2];
        }
    };
    const Vec last(static_cast<float>(frame.cols - 1), static_cast<float>(frame.rows - 1));
    const std::size_t stride = frame.step;
    for (float& value : values) {
        const Vec at(std::clamp(from.x, 0.0F, last.x), std::clamp(from.y, 0.0F, last.y));
        const int x = std::min(static_cast<int>(at.x), frame.cols - 2);
        const int y = std::min(static_cast<int>(at.y), frame.rows - 2);
        const float right = at.x - static_cast<float>(x);
        const std::uint8_t* top = frame.data + y * stride + static_cast<std::size_t>(x) * channels;
        const float upper = pixel(top) + (pixel(top + channels) - pixel(top)) * right;
        const float lower =
            pixel(top + stride) + (pixel(top + stride + channels) - pixel(top + stride)) * right;
        value = upper + (lower - upper) * (at.y - static_cast<float>(y));
        from += step;
    }
}

/// Where a profile falls, in steps from its middle. A centre of mass does not jump as a maximum would.
///
/// Skin dims as it curves away from the light, so on a dark ground the steepest fall lies inside the hand, by
/// more on the shaded side. Taking each fall as a share of the light there finds where the skin ends.
float centre_of_fall(std::span<const float> profile, float light_gain) {
    const auto [lowest, highest] = std::ranges::minmax(profile);
    const float gain_per_level = light_gain / (highest - lowest + 1);
    float total = 0;
    float moment = 0;
    for (int i = 1; i < 2 * profile_reach; ++i) {
        // The light is read on the inner side, so that a sharp edge stays where it is.
        const float light = 1 + (profile[i - 1] - lowest) * gain_per_level;
        const float fall = std::max(profile[i - 1] - profile[i + 1], 0.0F) / light;
        const float weight = fall * fall * fall;
        total += weight;
        moment += weight * static_cast<float>(i - profile_reach);
    }
    return total > 0 ? moment / total : 0;
}

/// How much brighter than the ground the hand is here, in multiples of the ground; 0 if it is not.
float light_gain(const cv::Mat& frame, Vec centre, Vec outward) {
    const auto light_at = [&](Vec at) {
        const std::uint8_t* pixel = pixel_at(frame, at);
        return static_cast<float>(std::accumulate(pixel, pixel + frame.channels(), 0)) /
                   static_cast<float>(frame.channels()) +
               static_cast<float>(tuning::log_luma_offset);
    };
    return std::max(light_at(centre - outward) / light_at(centre + outward) - 1, 0.0F);
}

Vec onto_edge(const cv::Mat& frame, Vec point, Vec normal, float cell_size) {
    const Vec outward = normal * std::max(cell_size / 4, 0.75F);
    std::array<float, 2 * profile_reach + 1> profile{};
    EdgeProbe(frame, point, outward * (profile_reach - 1)).sample_line(point, outward, profile);
    return point + outward * centre_of_fall(profile, light_gain(frame, point, outward * profile_reach));
}

/// A five-point parabola fit: unlike an average, it does not pull tips and webs in.
Outline fitted(const Outline& outline) {
    Outline out(outline.size());
    for (int i = 0; i < count_of(outline); ++i) {
        out[i] = (17 * outline[i] + 12 * (around(outline, i - 1) + around(outline, i + 1)) -
                  3 * (around(outline, i - 2) + around(outline, i + 2))) /
                 35;
    }
    return out;
}

}  // namespace

cv::Vec3f colour_step(const cv::Mat& frame, Vec centre, Vec outward) {
    cv::Vec3f step;
    for (const float share : {0.6F, 1.0F}) {
        const std::uint8_t* inside = pixel_at(frame, centre - outward * share);
        const std::uint8_t* outside = pixel_at(frame, centre + outward * share);
        for (int channel = 0; channel < frame.channels(); ++channel) {
            step[channel] += static_cast<float>(inside[channel] - outside[channel]) / 2;
        }
    }
    return step;
}

EdgeProbe::EdgeProbe(const cv::Mat& frame, Vec centre, Vec outward)
    : frame_(&frame), weights_(colour_step(frame, centre, outward)) {
    if (frame.channels() == 3) {
        // Shadows and curved skin change the brightness near an edge, but hardly the hue.
        weights_ -= cv::Vec3f::all((weights_[0] + weights_[1] + weights_[2]) / 3 * brightness_discount);
    }
    // Scaled so that a grey picture reads the same in one channel as in three.
    weights_ /= std::max(std::sqrt(weights_.dot(weights_) * static_cast<float>(frame.channels())), 1.0F);
}

void EdgeProbe::sample_line(Vec centre, Vec step, std::span<float> values) const {
    const Vec from = centre - step * (static_cast<float>(values.size() - 1) / 2);
    (frame_->channels() == 1 ? sample_bilinear<1> : sample_bilinear<3>)(*frame_, weights_, from, step,
                                                                        values);
}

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
            const float turn = hand.mirrored ? -1 : 1;
            for (const int step : {-1, 1}) {
                Vec& beside = hand.outline[wrap(bottom + step, count_of(hand.outline))];
                const Vec along = unit(beside - hand.webs[web]) * step;
                beside = onto_edge(frame, (beside + hand.webs[web]) / 2, Vec(along.y, -along.x) * turn,
                                   cell_size / 2);
            }
        }
    }
}

}  // namespace handspan::imaging
