#pragma once

#include "imaging/segment/cues.h"
#include "imaging/segment/downscaled_image.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

struct WatershedResult {
    DownscaledImage downscaled;
    cv::Mat1b plane;  ///< The plane of the cue that found the hand.
    cv::Mat1b mask;   ///< The mask of the hand.
};

/// Segments the area around a roughly known hand again, with a watershed seeded from the cells that are
/// surely hand and surely background. The border follows the strongest edge between them, however the light
/// varies.
WatershedResult watershed_around(const cv::Mat& frame, const HandShape& rough, const Cue& cue);

}  // namespace handspan::imaging
