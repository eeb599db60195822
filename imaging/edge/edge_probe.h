#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// The nearest pixel within the frame.
inline const std::uint8_t* pixel_at(const cv::Mat& frame, Vec at) {
    return frame.data + std::clamp(cvRound(at.y), 0, frame.rows - 1) * frame.step[0] +
           std::clamp(cvRound(at.x), 0, frame.cols - 1) * frame.step[1];
}

/// How much higher each channel is around `centre - outward` than around `centre + outward`.
inline cv::Vec3f colour_step(const cv::Mat& frame, Vec centre, Vec outward) {
    const auto at = [&](float share) { return pixel_at(frame, centre + outward * share); };
    const std::array pixels = {at(-1), at(-0.6F), at(0.6F), at(1)};
    const auto step = [&](int channel) {
        return static_cast<float>(pixels[0][channel] + pixels[1][channel] - pixels[2][channel] -
                                  pixels[3][channel]) /
               2;
    };
    return frame.channels() == 1 ? cv::Vec3f(step(0), 0, 0) : cv::Vec3f(step(0), step(1), step(2));
}

/// Samples a frame with bilinear interpolation. Colour is reduced to the one mix of channels that has the
/// most contrast across the edge at hand.
class EdgeProbe {
public:
    /// `centre` lies on the edge. Samples on the side opposite to `outward` will have the higher values.
    EdgeProbe(const cv::Mat& frame, Vec centre, Vec outward)
        : frame_(&frame), weights_(colour_step(frame, centre, outward)) {
        if (frame.channels() == 1) {
            weights_[0] = std::clamp(weights_[0], -1.0F, 1.0F);
            return;
        }
        // Shadows and curved skin change the brightness near an edge, but hardly the hue.
        constexpr float brightness_discount = 0.75F;
        weights_ -= cv::Vec3f::all((weights_[0] + weights_[1] + weights_[2]) / 3 * brightness_discount);
        // Scaled so that a grey picture reads the same in one channel as in three.
        weights_ /= std::max(std::sqrt(weights_.dot(weights_) * 3), 1.0F);
    }

    /// Returns `count` samples that lie `step` apart and are centred on `centre`.
    template <int count>
    [[nodiscard]] std::array<float, count> line(Vec centre, Vec step) const {
        const Vec from = centre - step * ((count - 1) / 2.0F);
        return frame_->channels() == 1 ? bilinear<count, 1>(from, step) : bilinear<count, 3>(from, step);
    }

private:
    /// Works in three passes, so that the compiler can vectorise everything but the pixel loads.
    template <int count, int channels>
    [[nodiscard]] std::array<float, count> bilinear(Vec from, Vec step) const {
        constexpr int lanes = (count + 3) / 4 * 4;
        // Just short of the last pixel, so that each sample has a neighbour to its right and below.
        const Vec last = Vec(cv::Point(frame_->cols - 1, frame_->rows - 1)) * 0.999999F;
        std::array<int, lanes> column;
        std::array<int, lanes> row;
        std::array<float, lanes> right;
        std::array<float, lanes> down;
#pragma GCC unroll 1
        for (int i = 0; i < lanes; ++i) {
            const float x = std::min(last.x, std::max(0.0F, from.x + step.x * static_cast<float>(i)));
            const float y = std::min(last.y, std::max(0.0F, from.y + step.y * static_cast<float>(i)));
            column[i] = static_cast<int>(x);
            row[i] = static_cast<int>(y);
            right[i] = x - static_cast<float>(column[i]);
            down[i] = y - static_cast<float>(row[i]);
        }
        // The four pixels around each sample, packed into one byte each.
        std::array<std::array<int, lanes>, channels> squares{};
        const std::size_t stride = frame_->step[0];
        for (int i = 0; i < count; ++i) {
            for (int channel = 0; channel < channels; ++channel) {
                const std::uint8_t* top = frame_->data + row[i] * stride + column[i] * channels + channel;
                const std::uint8_t* bottom = top + stride;
                squares[channel][i] = (top[0] | top[channels] << 8) | (bottom[0] | bottom[channels] << 8)
                                                                          << 16;
            }
        }
        std::array<float, lanes> sums{};
        for (int channel = 0; channel < channels; ++channel) {
#pragma GCC unroll 1
            for (int i = 0; i < lanes; ++i) {
                const auto pixel = [&](int byte) {
                    return static_cast<float>(squares[channel][i] >> 8 * byte & 255);
                };
                const float upper = pixel(0) + (pixel(1) - pixel(0)) * right[i];
                const float lower = pixel(2) + (pixel(3) - pixel(2)) * right[i];
                sums[i] += weights_[channel] * (upper + (lower - upper) * down[i]);
            }
        }
        std::array<float, count> values;
        std::copy_n(sums.begin(), count, values.begin());
        return values;
    }

    const cv::Mat* frame_;
    cv::Vec3f weights_;
};

}  // namespace handspan::imaging
