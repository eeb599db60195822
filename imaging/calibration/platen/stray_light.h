#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// The part of a picture that is much brighter than the empty platen should be.
struct StrayLight {
    double share = 0;  ///< Of the picture's area.
    Vec direction;  ///< From the picture's centre to that of the light, in widths and heights of the picture.
};

/// `background` is the calibration's picture of the empty platen. If it is empty, the platen is expected to
/// look everywhere as it does in the middle of `picture`.
StrayLight stray_light_in(const cv::Mat& picture, const cv::Mat& background);

}  // namespace handspan::imaging
