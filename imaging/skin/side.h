#pragma once

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// What tells a palm from a back: creases at the fingers' bases and across the palm, against nails.
SideModel::Measures side_measures_of(const cv::Mat& frame, const HandShape& hand);

/// Whether the skin shows that it is a palm. A silhouette or a glove does not.
bool shows_palm(const cv::Mat& frame, const HandShape& hand);

}  // namespace handspan::imaging
