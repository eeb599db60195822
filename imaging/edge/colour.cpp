#include "imaging/edge/colour.h"

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// Interpolated levels keep this many binary places.
constexpr int level_fraction_bits = 2;
using LogTable = std::array<float, 256 << level_fraction_bits>;

const LogTable& log_table() {
    static const LogTable table = [] {
        LogTable logs{};
        for (std::size_t i = 0; i < logs.size(); ++i) {
            logs[i] =
                std::log(static_cast<float>(i) / (1 << level_fraction_bits) + tuning::log_colour_offset);
        }
        return logs;
    }();
    return table;
}

template <int channels>
void sample_channels(const cv::Mat& frame, Vec from, Vec step, std::span<Colour> line) {
    const LogTable& logs = log_table();
    // Coordinates have eight binary places, and stop short of the last pixel, which has no neighbour.
    const cv::Point last((frame.cols - 1) * 256 - 1, (frame.rows - 1) * 256 - 1);
    const std::size_t stride = frame.step[0];
    for (std::size_t i = 0; i < line.size(); ++i) {
        const Vec at = (from + step * static_cast<float>(i)) * 256;
        const int x = std::clamp(cvRound(at.x), 0, last.x);
        const int y = std::clamp(cvRound(at.y), 0, last.y);
        const std::uint8_t* top = frame.data + (y >> 8) * stride + (x >> 8) * channels;
        const auto level = [&](int channel) {
            const auto along = [&](const std::uint8_t* left) {
                return left[channel] * 256 + (left[channel + channels] - left[channel]) * (x & 255);
            };
            const int upper = along(top);
            return logs[(upper * 256 + (along(top + stride) - upper) * (y & 255)) >>
                        (16 - level_fraction_bits)];
        };
        if constexpr (channels == 1) {
            line[i] = {level(0)};
        } else {
            const float blue = level(0);
            const float green = level(1);
            const float red = level(2);
            line[i] = {(blue + green + red) / 3, red - green, (red + green) / 2 - blue};
        }
    }
}

}  // namespace

void sample_line(const cv::Mat& frame, Vec from, Vec step, std::span<Colour> line) {
    if (frame.channels() == 1) {
        sample_channels<1>(frame, from, step, line);
    } else {
        sample_channels<3>(frame, from, step, line);
    }
}

Colour colour_at(const cv::Mat& frame, Vec point) {
    Colour colour;
    sample_line(frame, point, {}, {&colour, 1});
    return colour;
}

Colour median_of(FrameVector<Colour> colours) {
    const auto median = [&](float Colour::* component) {
        const auto middle = colours.begin() + std::ssize(colours) / 2;
        std::ranges::nth_element(colours, middle, {}, component);
        return (*middle).*component;
    };
    return {median(&Colour::luma), median(&Colour::red), median(&Colour::yellow)};
}

Colour skin_of(const cv::Mat& frame, const Finger& finger) {
    FrameVector<Colour> colours(15);
    sample_line(frame, finger.tip - finger.axis * finger.length / 4, -finger.axis * finger.length / 20,
                colours);
    return median_of(std::move(colours));
}

float chroma_noise_of(std::span<const Colour> line) {
    FrameVector<float> steps(line.size() - 1);
    for (std::size_t i = 0; i < steps.size(); ++i) {
        steps[i] = norm(line[i + 1] - line[i], 0);
    }
    const auto middle = steps.begin() + std::ssize(steps) / 2;
    std::ranges::nth_element(steps, middle);
    return *middle;
}

bool SceneColours::is_foreign(Colour colour) const {
    const auto off_segment = [&](Colour from, Colour to) {
        const Colour along = to - from;
        const float share = dot(colour - from, along, 0) / std::max(dot(along, along, 0), 1e-6F);
        return norm(colour - from - along * std::clamp(share, 0.0F, 1.0F), 0);
    };
    // Skin that is lit by other skin is up to twice as saturated.
    const Colour grey;
    return std::min({off_segment(grey, skin * 2), off_segment(background, skin),
                     off_segment(grey, background)}) > std::max(tuning::foreign_chroma, 3 * chroma_noise);
}

bool SceneColours::is_nearer_skin(Colour colour) const {
    return norm(colour - skin, tuning::skin_luma_weight) <
           norm(colour - background, tuning::skin_luma_weight);
}

}  // namespace handspan::imaging
