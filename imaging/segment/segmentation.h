#pragma once

#include <optional>

#include "imaging/segment/cues.h"
#include "imaging/segment/hand_regions.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The hand found in a frame. Coordinates are the frame's pixels, but are accurate only to a cell.
struct Segmentation {
    cv::Rect picture;  ///< The part of the frame that was searched.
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

    /// Takes note of a second hand, and of the first hand-like region if `trusts_hand_like`.
    void note(const MaskFindings& findings, bool trusts_hand_like) {
        has_second_hand |= findings.has_second_hand;
        if (trusts_hand_like && hand_like_region.empty()) {
            hand_like_region = findings.hand_like_region;
        }
    }
};

}  // namespace handspan::imaging
