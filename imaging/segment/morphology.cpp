#include "imaging/segment/morphology.h"

#include <opencv2/core.hpp>
#include <opencv2/core/hal/hal.hpp>

#include <algorithm>
#include <limits>
#include <utility>

namespace handspan::imaging {
namespace {

/// The extreme of a window is that of two shorter windows, so each pass doubles the window's length. The
/// passes treat the padded plane as one long row, in which the cell below lies a row's length further on.
template <class Level>
cv::Mat_<Level> extremes_in_squares(const cv::Mat_<Level>& plane, int side, Level neutral, auto extreme) {
    cv::Mat_<Level> padded = with_margin(plane, side / 2, neutral);
    cv::Mat_<Level> spare(padded.size());
    auto count = static_cast<int>(padded.total());
    Level* from = padded[0];
    Level* to = spare[0];
    for (const int distance : {1, padded.cols}) {
        for (int length = 1; length < side; length *= 2) {
            const int shift = std::min(length, side - length) * distance;
            count -= shift;
            extreme(from, 0, from + shift, 0, to, 0, count, 1, nullptr);
            std::swap(from, to);
        }
    }
    // Both directions take as many passes, so the result is back in `padded`.
    return padded(cv::Rect({}, plane.size()));
}

std::uint8_t median_of_three(std::uint8_t a, std::uint8_t b, std::uint8_t c) {
    return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

}  // namespace

cv::Mat1b medians_of_nine(const cv::Mat1b& plane) {
    cv::Mat1b padded;
    cv::copyMakeBorder(plane, padded, 1, 1, 1, 1, cv::BORDER_REPLICATE | cv::BORDER_ISOLATED);
    // The padded plane is treated as one long row, so that the loops are vectorised whatever its width.
    const int row = padded.cols;
    const int count = row * plane.rows;
    cv::Mat1b sorted(3, count);
    const std::uint8_t* const cells = padded.data;
    std::uint8_t* const low = sorted[0];
    std::uint8_t* const middle = sorted[1];
    std::uint8_t* const high = sorted[2];
    const auto for_columns = [=](std::uint8_t* out, auto pick) {
        for (int i = 0; i < count; ++i) {
            out[i] = pick(cells[i], cells[i + row], cells[i + 2 * row]);
        }
    };
    const auto least = [](auto a, auto b, auto c) { return std::min(std::min(a, b), c); };
    const auto most = [](auto a, auto b, auto c) { return std::max(std::max(a, b), c); };
    for_columns(low, least);
    for_columns(middle, [](auto a, auto b, auto c) { return median_of_three(a, b, c); });
    for_columns(high, most);
    std::uint8_t* const medians = padded.data;
    for (int i = 0; i + 2 < count; ++i) {
        medians[i] = median_of_three(most(low[i], low[i + 1], low[i + 2]),
                                     median_of_three(middle[i], middle[i + 1], middle[i + 2]),
                                     least(high[i], high[i + 1], high[i + 2]));
    }
    return padded(cv::Rect({}, plane.size()));
}

cv::Mat1b eroded(const cv::Mat1b& plane, int side) {
    return extremes_in_squares<std::uint8_t>(plane, side, 255, cv::hal::min8u);
}

cv::Mat1b dilated(const cv::Mat1b& plane, int side) {
    return extremes_in_squares<std::uint8_t>(plane, side, 0, cv::hal::max8u);
}

cv::Mat1s eroded(const cv::Mat1s& plane, int side) {
    return extremes_in_squares(plane, side, std::numeric_limits<short>::max(), cv::hal::min16s);
}

cv::Mat1s dilated(const cv::Mat1s& plane, int side) {
    return extremes_in_squares(plane, side, std::numeric_limits<short>::min(), cv::hal::max16s);
}

}  // namespace handspan::imaging
