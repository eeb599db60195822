#pragma once

#include <optional>

#include "imaging/hint.h"
#include "imaging/segment/segment.h"

namespace handspan::imaging {

/// The hint that says why a segmentation of `frame` shows no usable hand, or nothing if it may show one.
std::optional<Hint> refusal_of(const cv::Mat& frame, const Segmentation& segmentation);

/// The hint for a frame without a hand, chosen by the mean brightness of any downscaled copy.
Hint hint_for_empty(const cv::Mat& thumbnail);

}  // namespace handspan::imaging
