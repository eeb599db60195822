#pragma once

#include <optional>

#include "imaging/hint.h"
#include "imaging/segment/segment.h"

namespace handspan::imaging {

/// Why a segmentation is no usable hand; nothing if it is one.
std::optional<Hint> refusal_of(const Segmentation& found);

/// For a frame without a hand, given any small picture of it.
Hint hint_for_empty(const cv::Mat& reduced);

}  // namespace handspan::imaging
