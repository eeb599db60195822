#pragma once

#include <opencv2/core/mat.hpp>

#include "base/file.h"

// Pixels at their full depth, as vascular records code them. Codings are named raw, jpeg, jpeg-ls and
// jpeg-2000.
namespace handspan::codecs {

/// Grey, RGB in that order, or more channels. Up to 8 bits take a byte each, and more take two.
struct Samples {
    cv::Mat pixels;
    int bits = 8;
};

/// Raw pixels have no header that tells it.
struct RawLayout {
    cv::Size size;
    int channels = 1;
    int bits = 8;
};

/// jpeg takes 8 bits only and is always lossy; of the others, only jpeg-2000 can be. Lossy coding shrinks the
/// pixels by no more than 4:1, if the coding allows. Throws std::invalid_argument.
Bytes encode_samples(const Samples& samples, std::string_view coding, bool lossy = false);

/// Throws DecodeError.
Samples decode_samples(ByteSpan bytes, std::string_view coding, const RawLayout& layout = {});

[[nodiscard]] bool fits_its_depth(const Samples& samples);

/// Reads an image file as read_image() does, but keeps its depth. Throws FileError.
Samples read_samples(const std::filesystem::path& path);

}  // namespace handspan::codecs
