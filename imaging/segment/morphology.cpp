#include "imaging/segment/morphology.h"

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

}  // namespace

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
