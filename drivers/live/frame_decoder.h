#pragma once

#include "base/bytes.h"
#include "codecs/jpeg_decoder.h"
#include "drivers/live/pixel_format.h"

namespace handspan::drivers::live {

/// A frame as the camera sent it.
struct RawFrame {
    FrameFormat format;
    Bytes bytes;
};

/// Turns raw frames into 8-bit grey or BGR, in buffers that it reuses.
class FrameDecoder {
public:
    /// Without `colour`, only luma is decoded. The result is empty for a damaged frame. It may point into
    /// `frame`, and is valid until the next call.
    cv::Mat decode(RawFrame& frame, bool colour);
    /// Whether the last frame had colour that was not decoded.
    [[nodiscard]] bool skipped_colour() const { return skipped_colour_; }

private:
    cv::Mat from_yuv(RawFrame& frame, bool colour);
    cv::Mat from_planes(RawFrame& frame, bool colour);
    cv::Mat from_16_bits(const cv::Mat& deep);
    cv::Mat from_jpeg(const RawFrame& frame, bool colour);

    bool skipped_colour_ = false;
    codecs::JpegDecoder jpeg_;
    cv::Mat grey_;
    cv::Mat colour_;
    double white_ = 1023;
};

}  // namespace handspan::drivers::live
