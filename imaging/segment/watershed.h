#pragma once

#include "imaging/segment/cues.h"
#include "imaging/segment/downscaled_image.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

struct Watershed {
    DownscaledImage downscaled;  ///< The area around the hand.
    cv::Mat1b plane;             ///< The cue's plane of that area.
    cv::Mat1b mask;
};

/// Segments the area around a roughly known hand again, with a watershed seeded from the cells that are
/// surely hand and surely background. The border follows the strongest edge between them, however the light
/// varies. `cue` is the one that found the hand.
Watershed watershed_around(const cv::Mat& frame, const HandShape& rough, const Cue& cue);

}  // namespace handspan::imaging
