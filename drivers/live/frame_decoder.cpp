#include "drivers/live/frame_decoder.h"

#include <algorithm>
#include <cstdint>
#include <opencv2/imgproc.hpp>

#include "codecs/decoders.h"

namespace handspan::drivers::live {
namespace {

/// Video luma runs from 16 to 235. OpenCV stretches it to 0 to 255 only when it converts to colour, so grey
/// frames are stretched here.
template <int stride, int first>
void stretch_luma(const std::uint8_t* video, cv::Mat& grey) {
    std::uint8_t* const out = grey.data;
    for (std::size_t i = 0, count = grey.total(); i < count; ++i) {
        const std::uint8_t level = video[i * stride + first];
        const auto above_black = static_cast<std::uint8_t>(std::clamp<std::uint8_t>(level, 16, 235) - 16);
        out[i] = static_cast<std::uint8_t>(static_cast<std::uint16_t>(above_black * 298 + 128) >> 8);
    }
}

}  // namespace

cv::Mat FrameDecoder::decode(RawFrame& frame, bool colour) {
    skipped_colour_ = false;
    if (frame.layout == PixelLayout::mjpeg) {
        return from_jpeg(frame, colour);
    }
    if (frame.bytes.size() != frame_bytes(frame.layout, frame.size)) {
        return {};
    }
    if (frame.layout == PixelLayout::grey) {
        return {frame.size, CV_8UC1, frame.bytes.data()};
    }
    return frame.layout == PixelLayout::grey16 ? from_16_bits({frame.size, CV_16UC1, frame.bytes.data()})
                                               : from_yuv(frame, colour);
}

cv::Mat FrameDecoder::from_yuv(RawFrame& frame, bool colour) {
    std::uint8_t* const data = frame.bytes.data();
    const bool is_planar = frame.layout == PixelLayout::nv12 || frame.layout == PixelLayout::i420;
    if (colour && is_planar) {
        cv::cvtColor(cv::Mat(frame.size.height * 3 / 2, frame.size.width, CV_8UC1, data), colour_,
                     frame.layout == PixelLayout::nv12 ? cv::COLOR_YUV2BGR_NV12 : cv::COLOR_YUV2BGR_I420);
        return colour_;
    }
    if (colour) {
        cv::cvtColor(cv::Mat(frame.size, CV_8UC2, data), colour_,
                     frame.layout == PixelLayout::yuyv ? cv::COLOR_YUV2BGR_YUYV : cv::COLOR_YUV2BGR_UYVY);
        return colour_;
    }
    skipped_colour_ = true;
    grey_.create(frame.size, CV_8UC1);
    const auto from_packed = frame.layout == PixelLayout::yuyv ? stretch_luma<2, 0> : stretch_luma<2, 1>;
    (is_planar ? stretch_luma<1, 0> : from_packed)(data, grey_);
    return grey_;
}

/// Sensors of 10 to 14 bits call their format Y16 too, and fill either end of the word. So the white level is
/// taken from the fewest bits, at least 10, that have held every pixel so far.
cv::Mat FrameDecoder::from_16_bits(const cv::Mat& deep) {
    double brightest = 0;
    cv::minMaxIdx(deep, nullptr, &brightest);
    while (white_ < brightest) {
        white_ = 2 * white_ + 1;
    }
    deep.convertTo(grey_, CV_8U, 255 / white_);
    return grey_;
}

cv::Mat FrameDecoder::from_jpeg(const RawFrame& frame, bool colour) {
    try {
        const codecs::JpegDecoder::Header header = jpeg_.read_header(frame.bytes);
        if (header.size != frame.size) {
            return {};
        }
        const bool in_colour = colour && header.channels > 1;
        cv::Mat& pixels = in_colour ? colour_ : grey_;
        pixels.create(header.size, in_colour ? CV_8UC3 : CV_8UC1);
        jpeg_.decode(frame.bytes, pixels);
        skipped_colour_ = !colour && header.channels > 1;
        return pixels;
    } catch (const codecs::DecodeError&) {
        // After an error in a header, libjpeg-turbo keeps its parsing state, so the decoder is replaced.
        jpeg_ = {};
        return {};
    }
}

}  // namespace handspan::drivers::live
