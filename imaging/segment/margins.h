#pragma once

#include <opencv2/core/mat.hpp>

namespace handspan::imaging {

/// The part of a picture inside the plain margins that a scanner or an editor adds. A margin counts only if
/// the picture changes along most of its inner side, so a plain background is none.
cv::Rect inside_margins(const cv::Mat& frame);

}  // namespace handspan::imaging
