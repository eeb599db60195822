#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// Each from 0, useless, to 100.
struct Quality {
    int overall = 0;       ///< The geometric mean of the others, so one bad measure shows.
    int contrast = 0;      ///< The step from hand to ground, against the noise beside it.
    int sharpness = 0;     ///< How narrow that step is, against a finger's width.
    int separation = 0;    ///< How wide and deep the gaps between the fingers are.
    int completeness = 0;  ///< How much of the palm up to the cut was in the picture.
};

Quality quality_of(const cv::Mat& frame, const HandShape& hand, float seen_share);

}  // namespace handspan::imaging
