#pragma once

#include <optional>

#include "imaging/segment/cues.h"
#include "imaging/segment/observer.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// What stands out in a frame, in its pixels but only as exact as a cell.
struct Segmentation {
    cv::Size frame_size;
    cv::Mat overview;  ///< The whole frame, reduced.
    float cell_size = 1;
    Fingers sound = five_fingers;  ///< Those that a hand must show.
    Cue cue;
    bool is_clear_cut = false;  ///< Whether the cue left nothing in doubt but the hand's very edge.
    std::optional<HandShape> hand;
    Outline limb;  ///< Without a hand: the region that is most like one, if any.
};

/// Thresholds the frame by each cue in turn until a region has the shape of a hand, then looks closer.
/// `ppcm` is the frame's own scale.
Segmentation segment(const cv::Mat& frame, Fingers sound, std::optional<double> ppcm, Observer& observer);

}  // namespace handspan::imaging
