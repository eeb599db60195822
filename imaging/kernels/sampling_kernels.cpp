#include "imaging/kernels/sampling_kernels.h"

#include <algorithm>
#include <cmath>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

using Bgr = std::array<float, 3>;

Bgr levels_on(const Pixels& frame, const Line& line, int sample) {
    const auto within = [&](float from, float step, int size) {
        return std::max(0.0F,
                        std::min(from + step * static_cast<float>(sample), static_cast<float>(size - 1)));
    };
    const float x = within(line.x, line.step_x, frame.width);
    const float y = within(line.y, line.step_y, frame.height);
    const int column = std::min(static_cast<int>(x), frame.width - 2);
    const int row = std::min(static_cast<int>(y), frame.height - 2);
    Bgr levels{};
    for (int channel = 0; channel < 3; ++channel) {
        const auto in_row = [&](int number) {
            const std::uint8_t* left =
                frame.data + number * frame.stride + column * frame.channels + channel % frame.channels;
            return std::lerp(static_cast<float>(left[0]), static_cast<float>(left[frame.channels]),
                             x - static_cast<float>(column));
        };
        levels[channel] = std::lerp(in_row(row), in_row(row + 1), y - static_cast<float>(row));
    }
    return levels;
}

Bgr as_colour(Bgr levels) {
    for (float& level : levels) {
        level = std::log(level + tuning::log_colour_offset);
    }
    const auto [blue, green, red] = levels;
    return {(blue + green + red) / 3, red - green, (red + green) / 2 - blue};
}

template <bool in_logs>
void sample_scalar(const Pixels& frame, std::span<const Line> lines, int length, float* out) {
    for (const Line& line : lines) {
        for (int i = 0; i < length; ++i) {
            const Bgr levels = levels_on(frame, line, i);
            const Bgr values = in_logs ? as_colour(levels) : levels;
            for (int plane = 0; plane < 3; ++plane) {
                out[plane * length + i] = values[plane];
            }
        }
        out += 3 * length;
    }
}

float edge_position_on(const Pixels& frame, const Line& line) {
    const auto at = [&](int sample) { return levels_on(frame, line, sample); };
    Bgr step{};
    for (int channel = 0; channel < 3; ++channel) {
        step[channel] = (at(-5)[channel] + at(-3)[channel] - at(3)[channel] - at(5)[channel]) / 2;
    }
    const Bgr weights = contrast_weights(step);
    std::array<float, 2 * profile_reach + 1> profile{};
    for (int i = 0; i < std::ssize(profile); ++i) {
        const auto [blue, green, red] = at(i - profile_reach);
        profile[i] = weights[0] * blue + weights[1] * green + weights[2] * red;
    }
    const auto light_at = [&](int sample) {
        const auto [blue, green, red] = at(sample);
        return (blue + green + red) / 3 + static_cast<float>(tuning::log_luma_offset);
    };
    const auto [lowest, highest] = std::ranges::minmax(profile);
    const float gain_per_level =
        std::max(light_at(-profile_reach) / light_at(profile_reach) - 1, 0.0F) / (highest - lowest + 1);
    float total = 1e-12F;
    float moment = 0;
    for (int i = 1; i < 2 * profile_reach; ++i) {
        // The brightness is sampled on the inner side, so that a sharp edge is not shifted.
        const float light = 1 + (profile[i - 1] - lowest) * gain_per_level;
        const float gradient = std::max(0.0F, profile[i - 1] - profile[i + 1]) / light;
        total += gradient * gradient * gradient;
        moment += gradient * gradient * gradient * static_cast<float>(i - profile_reach);
    }
    return moment / total;
}

void edge_positions_scalar(const Pixels& frame, std::span<const Line> lines, float* out) {
    std::ranges::transform(lines, out, [&](const Line& line) { return edge_position_on(frame, line); });
}

}  // namespace

std::array<float, 3> contrast_weights(std::array<float, 3> step) {
    const float brightness = (step[0] + step[1] + step[2]) / 3;
    float squares = 0;
    for (float& weight : step) {
        weight -= brightness * tuning::edge_brightness_discount;
        squares += weight * weight;
    }
    // Scaled so that a grey edge keeps its levels.
    for (float& weight : step) {
        weight /= std::max(std::sqrt(squares * 3), 1.0F);
    }
    return step;
}

const SamplingKernels scalar_sampling_kernels = {sample_scalar<false>, sample_scalar<true>,
                                                 edge_positions_scalar};

}  // namespace handspan::imaging
