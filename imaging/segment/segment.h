#pragma once

#include <optional>

#include "imaging/segment/observer.h"
#include "imaging/segment/segmentation.h"

namespace handspan::imaging {

/// Thresholds the part `picture` of the frame by each cue in turn until a region has the shape of a hand, and
/// refines an ambiguous result with a watershed. `ppcm` is the frame's resolution, if known.
Segmentation segment(const cv::Mat& frame, cv::Rect picture, Fingers usable, std::optional<double> ppcm,
                     Observer& observer);

}  // namespace handspan::imaging
