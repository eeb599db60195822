#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/segment/downscaled_image.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The clockwise, evenly spaced outlines of a mask's largest regions, largest first. Fingers that a ring
/// or a crease has cut off are joined on again, in `mask` too.
FrameVector<Outline> regions_of(cv::Mat1b& mask);

/// Ink that is as dark as the background can cut a channel into the palm. If the outline of `hand`, in cells,
/// runs where the shape model has the middle of the palm, this fills that in the mask and returns true.
bool fill_in_palm(cv::Mat1b& mask, const HandShape& hand);

/// Whether a region of the planes could be a closed or cropped hand: compact, with a hollow and an edge all
/// around. A pattern is ragged, a patch of sun is convex, and uneven light has no edge.
bool is_hand_like(const Outline& region, const Planes& planes);

}  // namespace handspan::imaging
