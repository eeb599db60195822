#pragma once

#include <opencv2/core/mat.hpp>
#include <string_view>

#include "base/file.h"

// Pixels at their full depth, as vascular records code them. Codings are named raw, jpeg, jpeg-ls and
// jpeg-2000.
namespace handspan::codecs {

/// An image in grey, in RGB (not OpenCV's BGR), or with more channels. A sample takes one byte up to 8 bits,
/// and two bytes above that.
struct Samples {
    cv::Mat pixels;
    int bits = 8;
};

/// Describes raw pixels, which have no header of their own.
struct RawLayout {
    cv::Size size;
    int channels = 1;
    int bits = 8;
};

/// jpeg takes only 8 bits and is always lossy. jpeg-2000 is lossy if `lossy` is set, and the other codings
/// never are. Lossy coding compresses by at most 4:1, unless even its highest quality compresses more. Throws
/// std::invalid_argument.
Bytes encode_samples(const Samples& samples, std::string_view coding, bool lossy = false);

/// Throws DecodeError.
Samples decode_samples(ByteSpan bytes, std::string_view coding, const RawLayout& layout = {});

[[nodiscard]] bool fits_its_depth(const Samples& samples);

}  // namespace handspan::codecs
