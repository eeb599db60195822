#pragma once

#include <cstdint>

#include "codecs/decoders.h"
#include "codecs/samples.h"

// The codings behind samples.h. Each takes pixels that are continuous in memory.
namespace handspan::codecs {

/// The highest compression ratio that ISO/IEC 19794-9 recommends (7.6.3).
constexpr int max_lossy_ratio = 4;

inline std::size_t least_lossy_size(const Samples& samples) {
    return (samples.pixels.total() * samples.pixels.channels() * samples.bits / 8 + max_lossy_ratio - 1) /
           max_lossy_ratio;
}

/// Allocates an image of the size that a header states. Throws DecodeError if `coded_size` bytes cannot be an
/// image of that size.
Samples allocate_samples(std::int64_t width, std::int64_t height, int channels, int bits,
                         std::size_t coded_size);

/// Takes 8-bit grey or RGB, which need not be continuous.
Bytes jpeg_at_quality(const cv::Mat& pixels, int quality);

Bytes encode_jpeg(const Samples& samples);
Bytes encode_jpeg_ls(const Samples& samples);
Bytes encode_jpeg_2000(const Samples& samples, bool lossy);

Samples decode_jpeg_samples(ByteSpan bytes);
Samples decode_jpeg_ls(ByteSpan bytes);
/// Takes a JP2 file or a bare codestream.
Samples decode_jpeg_2000(ByteSpan bytes);

}  // namespace handspan::codecs
