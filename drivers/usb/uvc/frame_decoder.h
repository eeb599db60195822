#pragma once

#include "drivers/image/formats/jpeg.h"
#include "drivers/usb/uvc/pixel_format.h"

namespace handspan::drivers::uvc {

/// A frame as the assembler delivers it.
struct RawFrame {
    Layout layout = Layout::grey;
    cv::Size size;
    Bytes bytes;
};

/// Turns raw frames into 8-bit grey or BGR, in a buffer that it reuses.
class FrameDecoder {
public:
    /// Without `colour`, only luma is decoded.
    explicit FrameDecoder(bool colour) : colour_(colour) {}

    /// Empty for a damaged frame. Valid until the next call, and as long as `frame` is.
    cv::Mat decode(RawFrame& frame);

private:
    cv::Mat from_yuv(const cv::Mat& yuv, int to_colour, int to_grey);
    cv::Mat from_16_bits(const cv::Mat& deep);
    cv::Mat from_jpeg(const RawFrame& frame);

    bool colour_;
    JpegDecoder jpeg_;
    cv::Mat pixels_;
    double white_ = 1023;
};

}  // namespace handspan::drivers::uvc
