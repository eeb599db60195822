#include "drivers/usb/uvc/frame_decoder.h"

#include <opencv2/imgproc.hpp>

#include "drivers/image/formats/decoders.h"

namespace handspan::drivers::uvc {

cv::Mat FrameDecoder::decode(RawFrame& frame) {
    if (frame.layout != Layout::mjpeg && frame.bytes.size() != frame_bytes(frame.layout, frame.size)) {
        return {};
    }
    void* const data = frame.bytes.data();
    const cv::Size planes(frame.size.width, frame.size.height * 3 / 2);
    switch (frame.layout) {
        case Layout::grey:
            return {frame.size, CV_8UC1, data};
        case Layout::grey16:
            return from_16_bits({frame.size, CV_16UC1, data});
        case Layout::yuyv:
            return from_yuv({frame.size, CV_8UC2, data}, cv::COLOR_YUV2BGR_YUYV, cv::COLOR_YUV2GRAY_YUYV);
        case Layout::uyvy:
            return from_yuv({frame.size, CV_8UC2, data}, cv::COLOR_YUV2BGR_UYVY, cv::COLOR_YUV2GRAY_UYVY);
        case Layout::nv12:
            return from_yuv({planes, CV_8UC1, data}, cv::COLOR_YUV2BGR_NV12, cv::COLOR_YUV2GRAY_NV12);
        case Layout::i420:
            return from_yuv({planes, CV_8UC1, data}, cv::COLOR_YUV2BGR_I420, cv::COLOR_YUV2GRAY_I420);
        case Layout::mjpeg:
            return from_jpeg(frame);
    }
    return {};
}

cv::Mat FrameDecoder::from_yuv(const cv::Mat& yuv, int to_colour, int to_grey) {
    cv::cvtColor(yuv, pixels_, colour_ ? to_colour : to_grey);
    if (!colour_) {
        // Video luma runs from 16 to 235. OpenCV stretches it only on the way to colour.
        constexpr double stretch = 255.0 / 219;
        pixels_.convertTo(pixels_, CV_8U, stretch, -16 * stretch);
    }
    return pixels_;
}

/// Sensors of 10 to 14 bits call their format Y16 too, and fill either end of the word. So white is the
/// least power of two that has held every pixel so far.
cv::Mat FrameDecoder::from_16_bits(const cv::Mat& deep) {
    double brightest = 0;
    cv::minMaxIdx(deep, nullptr, &brightest);
    while (white_ < brightest) {
        white_ = 2 * white_ + 1;
    }
    deep.convertTo(pixels_, CV_8U, 255 / white_);
    return pixels_;
}

cv::Mat FrameDecoder::from_jpeg(const RawFrame& frame) {
    try {
        const JpegDecoder::Header header = jpeg_.read_header(frame.bytes);
        if (header.size != frame.size) {
            return {};
        }
        pixels_.create(header.size, colour_ && header.channels > 1 ? CV_8UC3 : CV_8UC1);
        jpeg_.decode(frame.bytes, pixels_);
        return pixels_;
    } catch (const DecodeError&) {
        // A decoder that failed in a header is still inside it.
        jpeg_ = {};
        return {};
    }
}

}  // namespace handspan::drivers::uvc
