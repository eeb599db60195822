#pragma once

#include <optional>

#include "imaging/segment/cues.h"
#include "imaging/segment/observer.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The hand found in a frame. Coordinates are the frame's pixels, but are accurate only to a cell.
struct Segmentation {
    cv::Rect picture;  ///< The part of the frame that was searched.
    cv::Mat overview;  ///< That part, downscaled.
    float cell_size = 1;
    Fingers usable = five_fingers;  ///< The fingers that a hand must show.
    Cue cue;
    bool is_unambiguous = false;  ///< Whether only the cells on the hand's edge were near the threshold.
    std::optional<HandShape> hand;
    /// Whether the fingers came apart only when the dark lines between them were cut out.
    bool is_split_by_valleys = false;
    bool has_second_hand = false;
    /// If no hand was found: a region that may be a closed or cropped hand, if any.
    Outline hand_like_region;
};

/// Thresholds the part `picture` of the frame by each cue in turn until a region has the shape of a hand, and
/// refines an ambiguous result with a watershed. `ppcm` is the frame's resolution, if known.
Segmentation segment(const cv::Mat& frame, cv::Rect picture, Fingers usable, std::optional<double> ppcm,
                     Observer& observer);

}  // namespace handspan::imaging
