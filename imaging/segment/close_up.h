#pragma once

#include "imaging/segment/cues.h"
#include "imaging/segment/reduced.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

struct CloseUp {
    Reduced reduced;
    cv::Mat1b plane;  ///< Of the cue.
    cv::Mat1b mask;   ///< Of the hand.
};

/// Floods the cells around a roughly known hand from those that are surely hand and surely ground, so the
/// two meet at the strongest edge between them, however the light changes along it.
CloseUp look_closer(const cv::Mat& frame, const HandShape& rough, const Cue& cue);

}  // namespace handspan::imaging
