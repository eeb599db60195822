#pragma once

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// How far the fingers in `frame` lie from those of `hand`, which was traced in an earlier frame. The result
/// holds for shifts of up to about a tenth of a finger's width.
Vec shift_of(const cv::Mat& frame, const HandShape& hand);

}  // namespace handspan::imaging
