#pragma once

#include <opencv2/core.hpp>

// Under a rolling shutter, a flickering lamp lights each row of a frame differently.
namespace handspan::imaging {

/// Whether most rows of a logarithmic plane are lighter or darker than the row before, along their whole
/// length.
bool has_bands(const cv::Mat1b& plane);

/// A copy of the frame in which the rows are lit as evenly as their neighbours.
cv::Mat without_bands(const cv::Mat& frame);

}  // namespace handspan::imaging
