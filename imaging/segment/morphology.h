#pragma once

#include <algorithm>
#include <opencv2/core/mat.hpp>

namespace handspan::imaging {

/// A continuous copy of a plane, with `margin` cells of `level` on each side.
template <class Level>
cv::Mat_<Level> with_margin(const cv::Mat_<Level>& plane, int margin, Level level) {
    cv::Mat_<Level> padded(plane.rows + 2 * margin, plane.cols + 2 * margin);
    Level* written = padded[0];
    for (int y = 0; y < plane.rows; ++y) {
        Level* const row = padded[y + margin] + margin;
        std::fill(written, row, level);
        written = std::copy_n(plane[y], plane.cols, row);
    }
    std::fill(written, padded[0] + padded.total(), level);
    return padded;
}

// Morphology with a square whose side is odd. The results equal OpenCV's, whose time grows with the side,
// whereas this grows with its logarithm.

cv::Mat1b eroded(const cv::Mat1b& plane, int side);
cv::Mat1b dilated(const cv::Mat1b& plane, int side);
cv::Mat1s eroded(const cv::Mat1s& plane, int side);
cv::Mat1s dilated(const cv::Mat1s& plane, int side);

/// The median of each 3 x 3 square. It equals OpenCV's, which is several times slower on a small plane.
cv::Mat1b medians_of_nine(const cv::Mat1b& plane);

}  // namespace handspan::imaging
