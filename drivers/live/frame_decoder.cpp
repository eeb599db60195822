#include "drivers/live/frame_decoder.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <opencv2/imgproc.hpp>
#include <ranges>
#include <span>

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
    if (frame.format.layout == PixelLayout::mjpeg) {
        return from_jpeg(frame, colour);
    }
    if (frame.bytes.size() != frame_bytes(frame.format)) {
        return {};
    }
    if (frame.format.layout == PixelLayout::planar) {
        return from_planes(frame, colour);
    }
    if (frame.format.layout == PixelLayout::grey) {
        return {frame.format.size, CV_8UC1, frame.bytes.data()};
    }
    return frame.format.layout == PixelLayout::grey16
               ? from_16_bits({frame.format.size, CV_16UC1, frame.bytes.data()})
               : from_yuv(frame, colour);
}

cv::Mat FrameDecoder::from_yuv(RawFrame& frame, bool colour) {
    std::uint8_t* const data = frame.bytes.data();
    const bool is_planar =
        frame.format.layout == PixelLayout::nv12 || frame.format.layout == PixelLayout::i420;
    if (colour && is_planar) {
        cv::cvtColor(
            cv::Mat(frame.format.size.height * 3 / 2, frame.format.size.width, CV_8UC1, data), colour_,
            frame.format.layout == PixelLayout::nv12 ? cv::COLOR_YUV2BGR_NV12 : cv::COLOR_YUV2BGR_I420);
        return colour_;
    }
    if (colour) {
        cv::cvtColor(
            cv::Mat(frame.format.size, CV_8UC2, data), colour_,
            frame.format.layout == PixelLayout::yuyv ? cv::COLOR_YUV2BGR_YUYV : cv::COLOR_YUV2BGR_UYVY);
        return colour_;
    }
    skipped_colour_ = true;
    grey_.create(frame.format.size, CV_8UC1);
    const auto from_packed =
        frame.format.layout == PixelLayout::yuyv ? stretch_luma<2, 0> : stretch_luma<2, 1>;
    (is_planar ? stretch_luma<1, 0> : from_packed)(data, grey_);
    return grey_;
}

cv::Mat FrameDecoder::from_planes(RawFrame& frame, bool colour) {
    const FrameFormat& format = frame.format;
    std::uint8_t* next = frame.bytes.data();
    // Video's luma spans 219 levels above 16, and its chroma 224 around 128.
    const auto take_plane = [&](cv::Size size, double span, double from, double to, cv::Mat& out) {
        const cv::Mat plane(size, format.bits > 8 ? CV_16U : CV_8U, next);
        next += plane.total() * plane.elemSize();
        const double gain = format.is_full_range ? 1 : 255 / span;
        plane.convertTo(out, CV_8U, gain / (1 << (format.bits - 8)),
                        format.is_full_range ? 0 : to - from * gain);
    };
    take_plane(format.size, 219, 16, 0, grey_);
    if (!colour || format.chroma_size.empty()) {
        skipped_colour_ = !format.chroma_size.empty();
        return grey_;
    }
    std::array<cv::Mat, 3> planes = {grey_};
    for (cv::Mat& chroma : std::span(planes).last(2) | std::views::reverse) {
        take_plane(format.chroma_size, 224, 128, 128, chroma);
        cv::resize(chroma, chroma, format.size);
    }
    cv::merge(planes.data(), planes.size(), colour_);
    cv::cvtColor(colour_, colour_, cv::COLOR_YCrCb2BGR);
    return colour_;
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
        if (header.size != frame.format.size) {
            return {};
        }
        const bool in_colour = colour && header.channels > 1;
        cv::Mat& pixels = in_colour ? colour_ : grey_;
        pixels.create(header.size, in_colour ? CV_8UC3 : CV_8UC1);
        jpeg_.decode(pixels);
        skipped_colour_ = !colour && header.channels > 1;
        return pixels;
    } catch (const codecs::DecodeError&) {
        // The decoder keeps the tables of earlier frames, and a damaged frame may have spoiled them.
        jpeg_ = {};
        return {};
    }
}

}  // namespace handspan::drivers::live
