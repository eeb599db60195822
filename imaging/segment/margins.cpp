#include "imaging/segment/margins.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// A margin is measured in this many parts of the picture's width or height.
constexpr int margin_lines = 160;
using LineSamples = std::array<int, 40>;

/// Luma at even distances along a row, or a column if `is_column`.
LineSamples samples_on(const cv::Mat& frame, bool is_column, int line) {
    const auto scaled = [](std::int64_t index, std::int64_t parts, int pixels) {
        return static_cast<int>(index * pixels / parts);
    };
    LineSamples samples{};
    for (int i = 0; i < std::ssize(samples); ++i) {
        const int along = scaled(2 * i + 1, 2 * samples.size(), is_column ? frame.rows : frame.cols);
        const int across = scaled(line, margin_lines, is_column ? frame.cols : frame.rows);
        const std::uint8_t* pixel = is_column ? frame.ptr(along, across) : frame.ptr(across, along);
        samples[i] = frame.channels() == 1 ? pixel[0] : (pixel[0] + 5 * pixel[1] + 2 * pixel[2]) / 8;
    }
    return samples;
}

double mean_of(const LineSamples& samples) {
    return std::accumulate(samples.begin(), samples.end(), 0) / static_cast<double>(samples.size());
}

/// The number of lines that a margin takes at one side of the picture.
int margin_at(const cv::Mat& frame, bool is_column, bool from_end) {
    // The margin's edge is blurred, and may be slightly askew.
    constexpr int edge_lines = 2;
    const auto line_at = [&](int depth) {
        return samples_on(frame, is_column, from_end ? margin_lines - 1 - depth : depth);
    };
    const double level = mean_of(line_at(0));
    const auto share_unlike = [&](const LineSamples& samples) {
        const auto is_unlike = [&](int sample) {
            return std::abs(sample - level) > tuning::margin_tolerance;
        };
        return static_cast<double>(std::ranges::count_if(samples, is_unlike)) /
               static_cast<double>(samples.size());
    };
    int depth = 0;
    while (depth < margin_lines / 3 && share_unlike(line_at(depth)) < 0.05) {
        ++depth;
    }
    const LineSamples inside = line_at(depth + edge_lines);
    const bool steps = std::abs(mean_of(inside) - level) > 3 * tuning::margin_tolerance;
    return depth > 0 && steps && share_unlike(inside) > 0.6 ? depth + edge_lines : 0;
}

}  // namespace

cv::Rect inside_margins(const cv::Mat& frame) {
    if (std::min(frame.rows, frame.cols) < margin_lines) {
        return {{}, frame.size()};
    }
    const auto in_pixels = [&](int x, int y) {
        return cv::Point(x * frame.cols / margin_lines, y * frame.rows / margin_lines);
    };
    return {
        in_pixels(margin_at(frame, true, false), margin_at(frame, false, false)),
        in_pixels(margin_lines - margin_at(frame, true, true), margin_lines - margin_at(frame, false, true))};
}

}  // namespace handspan::imaging
