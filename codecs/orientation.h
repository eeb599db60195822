#pragma once

#include <opencv2/core/mat.hpp>

#include "base/file.h"

namespace handspan::codecs {

/// The orientation tag of an EXIF block that starts at its TIFF header; 1 if it has none.
int exif_orientation(ByteSpan exif);

cv::Mat turn_upright(const cv::Mat& stored, int orientation);

}  // namespace handspan::codecs
