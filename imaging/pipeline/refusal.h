#pragma once

#include <optional>

#include "imaging/edge/finger_edges.h"
#include "imaging/hint.h"
#include "imaging/segment/segment.h"

namespace handspan::imaging {

struct FingerHint {
    Hint hint;
    Fingers fingers;  ///< The fingers that the hint is about.
};

/// The hint that says why a segmentation of `frame` shows no usable hand, or nothing if it may show one.
std::optional<FingerHint> refusal_of(const cv::Mat& frame, const Segmentation& segmentation);

/// The hint that says why a traced outline cannot be trusted, or nothing if it can.
std::optional<FingerHint> refusal_of(const TracedHand& hand, bool is_split_by_valleys);

/// The hint for a frame without a hand, chosen by the mean brightness of any downscaled copy.
Hint hint_for_empty(const cv::Mat& thumbnail);

}  // namespace handspan::imaging
