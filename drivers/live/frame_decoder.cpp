#include "drivers/live/frame_decoder.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <opencv2/imgproc.hpp>
#include <ranges>
#include <span>

#include "codecs/decoders.h"
#include "drivers/live/yuv_kernel.h"

namespace handspan::drivers::live {
namespace {

constexpr int reduction = codecs::JpegDecoder::reduction;

bool is_420(PixelLayout layout) {
    return layout == PixelLayout::nv12 || layout == PixelLayout::i420;
}

/// Video luma runs from 16 to 235, and is stretched to 0 to 255 as in a conversion to colour.
template <int stride, int first>
void stretch_luma(const std::uint8_t* video, std::size_t count, std::uint8_t* out) {
    for (std::size_t i = 0; i < count; ++i) {
        const std::uint8_t level = video[i * stride + first];
        const auto above_black = static_cast<std::uint8_t>(std::clamp<std::uint8_t>(level, 16, 235) - 16);
        out[i] = static_cast<std::uint8_t>(static_cast<std::uint16_t>(above_black * 298 + 128) >> 8);
    }
}

cv::Mat grey_from_yuv(RawFrame& frame, cv::Rect part, cv::Mat& grey) {
    const PixelLayout layout = frame.format.layout;
    const cv::Mat video(frame.format.size, is_420(layout) ? CV_8UC1 : CV_8UC2, frame.bytes.data());
    const auto from_packed = layout == PixelLayout::yuyv ? stretch_luma<2, 0> : stretch_luma<2, 1>;
    const auto stretch = is_420(layout) ? stretch_luma<1, 0> : from_packed;
    grey.create(video.size(), CV_8UC1);
    for (int y = part.y; y < part.br().y; ++y) {
        stretch(video.ptr(y, part.x), part.width, grey.ptr(y, part.x));
    }
    return grey;
}

cv::Mat colour_from_yuv(RawFrame& frame, cv::Rect part, cv::Mat& colour) {
    const PixelLayout layout = frame.format.layout;
    const cv::Size size = frame.format.size;
    if (is_420(layout)) {
        cv::cvtColor(cv::Mat(size.height * 3 / 2, size.width, CV_8UC1, frame.bytes.data()), colour,
                     layout == PixelLayout::nv12 ? cv::COLOR_YUV2BGR_NV12 : cv::COLOR_YUV2BGR_I420);
        return colour;
    }
    // Two neighbouring pixels share their chroma.
    const int left = part.x / 2 * 2;
    const int right = (part.br().x + 1) / 2 * 2;
    const cv::Mat video(size, CV_8UC2, frame.bytes.data());
    colour.create(size, CV_8UC3);
    for (int y = part.y; y < part.br().y; ++y) {
        bgr_from_yuv(video.ptr(y, left), layout == PixelLayout::yuyv ? YuvOrder::yuyv : YuvOrder::uyvy,
                     right - left, colour.ptr(y, left), y + 1 < size.height ? size.width : 0);
    }
    return colour;
}

cv::Mat from_planes(RawFrame& frame, bool in_colour, cv::Mat& grey, cv::Mat& colour) {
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
    take_plane(format.size, 219, 16, 0, grey);
    if (!in_colour || format.chroma_size.empty()) {
        return grey;
    }
    std::array<cv::Mat, 3> planes = {grey};
    for (cv::Mat& chroma : std::span(planes).last(2) | std::views::reverse) {
        take_plane(format.chroma_size, 224, 128, 128, chroma);
        cv::resize(chroma, chroma, format.size);
    }
    cv::merge(planes.data(), planes.size(), colour);
    cv::cvtColor(colour, colour, cv::COLOR_YCrCb2BGR);
    return colour;
}

/// Makes a lower frame of the same layout, from evenly spread rows of each plane.
void sample_rows(const RawFrame& frame, RawFrame& lower) {
    const FrameFormat& format = frame.format;
    const int rows = std::max(format.size.height / (2 * reduction), 1) * 2;
    lower.format = format;
    lower.format.size.height = rows;
    lower.bytes.clear();
    const std::uint8_t* plane = frame.bytes.data();
    const auto take_plane = [&](cv::Size size, std::size_t sample_bytes, std::size_t kept_rows) {
        const std::size_t row_bytes = size.width * sample_bytes;
        for (std::size_t i = 0; i < kept_rows; ++i) {
            const std::uint8_t* row = plane + size.height * (2 * i + 1) / (2 * kept_rows) * row_bytes;
            lower.bytes.insert(lower.bytes.end(), row, row + row_bytes);
        }
        plane += size.height * row_bytes;
    };
    if (is_420(format.layout)) {
        take_plane(format.size, 1, rows);
        const std::size_t chroma_planes = format.layout == PixelLayout::nv12 ? 1 : 2;
        for (std::size_t i = 0; i < chroma_planes; ++i) {
            take_plane(format.size / 2, 2 / chroma_planes, rows / 2);
        }
    } else if (format.layout == PixelLayout::planar && !format.chroma_size.empty()) {
        lower.format.chroma_size.height = rows;
        for (const cv::Size size : {format.size, format.chroma_size, format.chroma_size}) {
            take_plane(size, format.bits > 8 ? 2 : 1, rows);
        }
    } else {
        take_plane(format.size, frame.bytes.size() / format.size.area(), rows);
    }
}

}  // namespace

cv::Mat FrameDecoder::decode(RawFrame& frame, bool colour, const std::optional<cv::Rect>& part) {
    const cv::Rect whole({}, frame.format.size);
    const cv::Rect wanted = part.value_or(whole) & whole;
    if (frame.format.layout == PixelLayout::mjpeg) {
        return from_jpeg(frame, colour, wanted, full_size_);
    }
    if (frame.bytes.size() != frame_bytes(frame.format)) {
        return {};
    }
    if (const std::optional<cv::Size>& size = frame.format.stretched_size) {
        cv::resize(from_raw(frame, colour, whole, full_size_), stretched_, *size);
        return stretched_;
    }
    return from_raw(frame, colour, wanted, full_size_);
}

cv::Mat FrameDecoder::decode_reduced(RawFrame& frame, bool colour) {
    if (frame.format.layout == PixelLayout::mjpeg) {
        return from_jpeg(frame, colour, std::nullopt, reduced_);
    }
    if (frame.bytes.size() != frame_bytes(frame.format)) {
        return {};
    }
    sample_rows(frame, sampled_rows_);
    return from_raw(sampled_rows_, colour, {{}, sampled_rows_.format.size}, reduced_);
}

cv::Mat FrameDecoder::from_raw(RawFrame& frame, bool colour, cv::Rect part, Buffers& out) {
    const FrameFormat& format = frame.format;
    skipped_colour_ = false;
    switch (format.layout) {
        case PixelLayout::grey:
            return {format.size, CV_8UC1, frame.bytes.data()};
        case PixelLayout::grey16:
            return from_16_bits({format.size, CV_16UC1, frame.bytes.data()}, out.grey);
        case PixelLayout::planar:
            skipped_colour_ = !colour && !format.chroma_size.empty();
            return from_planes(frame, colour, out.grey, out.colour);
        default:
            skipped_colour_ = !colour;
            return colour ? colour_from_yuv(frame, part, out.colour) : grey_from_yuv(frame, part, out.grey);
    }
}

/// Sensors of 10 to 14 bits call their format Y16 too, and fill either end of the word. So the white level is
/// taken from the fewest bits, at least 10, that have held every pixel so far.
cv::Mat FrameDecoder::from_16_bits(const cv::Mat& deep, cv::Mat& grey) {
    double brightest = 0;
    cv::minMaxIdx(deep, nullptr, &brightest);
    while (white_ < brightest) {
        white_ = 2 * white_ + 1;
    }
    deep.convertTo(grey, CV_8U, 255 / white_);
    return grey;
}

/// Without a `part`, the result is reduced.
cv::Mat FrameDecoder::from_jpeg(const RawFrame& frame, bool colour, std::optional<cv::Rect> part,
                                Buffers& out) {
    skipped_colour_ = false;
    try {
        const codecs::JpegDecoder::Header header = jpeg_.read_header(frame.bytes);
        if (header.size != frame.format.size) {
            return {};
        }
        const bool in_colour = colour && header.channels > 1;
        cv::Mat& pixels = in_colour ? out.colour : out.grey;
        pixels.create(part ? header.size : header.reduced_size(), in_colour ? CV_8UC3 : CV_8UC1);
        jpeg_.decode(pixels, part);
        skipped_colour_ = !colour && header.channels > 1;
        return pixels;
    } catch (const codecs::DecodeError&) {
        // The decoder keeps the tables of earlier frames, and a damaged frame may have spoiled them.
        jpeg_ = {};
        return {};
    }
}

}  // namespace handspan::drivers::live
