#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/kernels/sampling_kernels.h"

// Converts OpenCV's types for the kernels. Those do without OpenCV, so that their tests can be
// cross-compiled.
namespace handspan::imaging {

inline Pixels pixels_of(const cv::Mat& frame) {
    return {frame.data, frame.cols, frame.rows, static_cast<int>(frame.step[0]), frame.channels()};
}

inline Line line_from(cv::Point2f start, cv::Point2f step) {
    return {start.x, start.y, step.x, step.y};
}

}  // namespace handspan::imaging
