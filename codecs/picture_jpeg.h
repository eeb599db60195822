#pragma once

#include <cstddef>
#include <opencv2/core/mat.hpp>

#include "base/bytes.h"

namespace handspan::codecs {

/// Encodes an 8-bit grey picture for a screen. The quality is lowered until the file has at most `max_size`
/// bytes, or cannot be lowered any more.
Bytes picture_jpeg(cv::Mat1b picture, std::size_t max_size);

}  // namespace handspan::codecs
