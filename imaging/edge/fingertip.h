#pragma once

#include "imaging/outline/curve.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// A segmentation by colour ends a finger at a painted nail or a plaster. If the frame shows such a cover
/// beyond the tip, this moves the tip of `finger` and of its `rough` edge to where the background begins.
void extend_past_cover(const cv::Mat& frame, Curve& rough, Finger& finger, float orientation);

}  // namespace handspan::imaging
