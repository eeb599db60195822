#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// The clockwise, evenly spaced outlines of a mask's largest regions, largest first. Fingers that a ring
/// or a crease has cut off are joined on again, in `mask` too.
FrameVector<Outline> regions_of(cv::Mat1b& mask);

}  // namespace handspan::imaging
