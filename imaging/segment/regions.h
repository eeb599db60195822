#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/segment/downscaled_image.h"

namespace handspan::imaging {

/// The clockwise, evenly spaced outlines of a mask's largest regions, largest first. Fingers that a ring
/// or a crease has cut off are joined on again, in `mask` too.
FrameVector<Outline> regions_of(cv::Mat1b& mask);

/// Whether a region of the planes could be a closed or cropped hand: compact, with notches and an edge all
/// around. A pattern is ragged, a patch of sun is convex, and uneven light has no edge.
bool is_hand_like(const Outline& region, const Planes& planes);

}  // namespace handspan::imaging
