#include "imaging/frame/flicker_removal.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <opencv2/imgproc.hpp>
#include <utility>

namespace handspan::imaging {
namespace {

/// A row is compared with the one before at this many places. The median leaves out the scene's own edges.
constexpr int row_probes = 33;
/// Each probe is the sum of this many bytes.
constexpr int probe_bytes = 12;
/// Light that changes more slowly than over this share of the frame's height is left alone.
constexpr double widest_band_share = 0.1;

float log_light_at(const cv::Mat& frame, int row, int probe) {
    const std::size_t last = frame.cols * frame.elemSize() - probe_bytes;
    const std::uint8_t* first = frame.ptr(row) + last * probe / (row_probes - 1);
    return std::log(static_cast<float>(std::accumulate(first, first + probe_bytes, probe_bytes)));
}

}  // namespace

bool has_bands(const cv::Mat1b& plane) {
    // Few rows of a scene have an edge along most of their length.
    constexpr double least_row_share = 0.2;
    constexpr double least_length_share = 0.6;
    int banded_rows = 0;
    for (int y = 1; y < plane.rows; ++y) {
        const std::uint8_t* above = plane[y - 1];
        const std::uint8_t* row = plane[y];
        std::int16_t rises = 0;
        for (int x = 0, count = plane.cols; x < count; ++x) {
            rises = static_cast<std::int16_t>(rises + (row[x] > above[x] + 1 ? 1 : 0) -
                                              (above[x] > row[x] + 1 ? 1 : 0));
        }
        banded_rows += std::abs(rises) > least_length_share * plane.cols ? 1 : 0;
    }
    return banded_rows > least_row_share * plane.rows;
}

cv::Mat without_bands(const cv::Mat& frame) {
    cv::Mat1f light(frame.rows, 1, 0.0F);
    std::array<float, row_probes> before{};
    for (int y = 0; y < frame.rows; ++y) {
        std::array<float, row_probes> steps{};
        for (int probe = 0; probe < row_probes; ++probe) {
            const float now = log_light_at(frame, y, probe);
            steps[probe] = now - std::exchange(before[probe], now);
        }
        std::ranges::nth_element(steps, steps.begin() + row_probes / 2);
        light(y) = y > 0 ? light(y - 1) + steps[row_probes / 2] : 0;
    }
    cv::Mat1f slow;
    cv::GaussianBlur(light, slow, {1, 0}, 1, widest_band_share / 2 * frame.rows);
    cv::Mat even(frame.size(), frame.type());
    for (int y = 0; y < frame.rows; ++y) {
        frame.row(y).convertTo(even.row(y), frame.type(), std::exp(slow(y) - light(y)));
    }
    return even;
}

}  // namespace handspan::imaging
