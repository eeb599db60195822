#pragma once

#include <opencv2/core/mat.hpp>

namespace handspan::imaging {

/// Subtracts the local background from a plane (a top-hat transform), which removes uneven lighting.
cv::Mat1b subtract_background(const cv::Mat1b& plane);

}  // namespace handspan::imaging
