#pragma once

#include <functional>
#include <optional>

#include "imaging/segment/observer.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The hand found in a frame. Coordinates are the frame's pixels, but are accurate only to a cell.
struct Segmentation {
    cv::Rect picture;  ///< The part of the frame that was searched.
    float cell_size = 1;
    std::optional<HandShape> hand;
    float deviation = HUGE_VALF;  ///< The hand's, from the shape model.
    bool has_second_hand = false;
    Outline
        hand_like_region;  ///< If no hand was found: a region that may be a closed or cropped hand, if any.
    double separability = 0;  ///< Of the seeds that led to the hand or that region.
    bool brightness_suffices = false;
    bool has_bands = false;  ///< Of a flickering lamp.
};

/// What a calibration knows about the frame.
struct KnownPlaten {
    double ppcm = 0;
    std::function<cv::Mat()> empty_picture;  ///< In the frame's format. It may return an empty matrix.
};

/// Makes a hand map of the part `picture` of the frame, in which the shape model picks the hand. The map
/// starts from each cue in turn, until one gives a typical hand.
Segmentation segment(const cv::Mat& frame, cv::Rect picture, Fingers usable, const KnownPlaten* platen,
                     Observer& observer);

}  // namespace handspan::imaging
