#pragma once

#include <opencv2/core/mat.hpp>

namespace handspan::imaging {

/// How far each cell rises above the ground around it, which takes out uneven light.
cv::Mat1b above_ground(const cv::Mat1b& plane);

}  // namespace handspan::imaging
