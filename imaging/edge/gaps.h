#pragma once

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// A segmentation ends a gap between two fingers early at a peg, a ring, a shadow or a place where the
/// fingers touch. This follows each gap on from there, as a valley between the two fingers, and opens the
/// outline down to where the valley ends.
void follow_gaps(const cv::Mat& frame, HandShape& hand);

/// Moves the two sides of each gap apart where they are so close that a record's pixels would join them.
void keep_gaps_open(HandShape& hand);

}  // namespace handspan::imaging
