#pragma once

#include <cstdint>
#include <optional>

#include "base/bytes.h"
#include "codecs/jpeg_decoder.h"
#include "drivers/live/pixel_format.h"

namespace handspan::drivers::live {

/// A frame as the camera sent it.
struct RawFrame {
    FrameFormat format;
    Bytes bytes;
    std::uint64_t picture_number = 0;  ///< A frame that only repeats the one before has the same number.
};

/// Turns raw frames into 8-bit grey or BGR, in buffers that it reuses. Each result is empty for a damaged
/// frame, wherever the damage lies. It may point into the raw frame, and is valid until the next call of the
/// same function.
class FrameDecoder {
public:
    /// Without `colour`, only luma is decoded. With a `part`, the result's other pixels may hold anything.
    cv::Mat decode(RawFrame& frame, bool colour, const std::optional<cv::Rect>& part = std::nullopt);
    /// The whole scene from a fraction of the pixels: an eighth of the rows, and for MJPEG also of the
    /// columns.
    cv::Mat decode_reduced(RawFrame& frame, bool colour);
    /// Whether the last frame had colour that was not decoded.
    [[nodiscard]] bool skipped_colour() const { return skipped_colour_; }

private:
    struct Buffers {
        cv::Mat grey;
        cv::Mat colour;
    };

    cv::Mat from_raw(RawFrame& frame, bool colour, cv::Rect part, Buffers& out);
    cv::Mat from_16_bits(const cv::Mat& deep, cv::Mat& grey);
    cv::Mat from_jpeg(const RawFrame& frame, bool colour, std::optional<cv::Rect> part, Buffers& out);

    bool skipped_colour_ = false;
    codecs::JpegDecoder jpeg_;
    Buffers full_size_;
    Buffers reduced_;
    cv::Mat stretched_;
    RawFrame sampled_rows_;
    double white_ = 1023;
};

}  // namespace handspan::drivers::live
