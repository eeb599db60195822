#include "drivers/stream/frame_parser.h"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <utility>

namespace handspan::drivers::stream {
namespace {

constexpr std::string_view y4m_start = "YUV4MPEG2 ";
constexpr std::string_view y4m_frame_start = "FRAME";
constexpr std::string_view jpeg_start = "\xFF\xD8\xFF";
constexpr std::size_t max_y4m_line = 1024;
/// A stream that has this much before its first frame is of another kind.
constexpr std::size_t max_skipped_at_start = std::size_t{64} << 10;

constexpr std::uint8_t image_start_marker = 0xD8;
constexpr std::uint8_t image_end_marker = 0xD9;

/// Whether no length follows this code: a stuffed byte in a scan, or a restart marker.
bool stands_alone(std::uint8_t marker) {
    return marker <= 1 || (marker >= 0xD0 && marker <= 0xD7);
}

bool is_frame_header(std::uint8_t marker) {
    return marker >= 0xC0 && marker <= 0xCF && marker != 0xC4 && marker != 0xC8 && marker != 0xCC;
}

}  // namespace

void FrameParser::add(ByteSpan bytes) {
    buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(std::exchange(start_, 0)));
    append(buffer_, bytes);
}

bool FrameParser::next(live::RawFrame& frame) {
    Step step = Step::goes_on;
    while (step == Step::goes_on) {
        const std::string_view text = as_text(unread());
        if (jpeg_length_ > 0) {
            step = read_jpeg_segment(frame);
        } else if (text.starts_with(y4m_start) || (y4m_ && text.starts_with(y4m_frame_start))) {
            step = read_y4m_line(frame);
        } else {
            step = find_start();
        }
    }
    return step == Step::has_frame;
}

int FrameParser::take_dropped() {
    return std::exchange(dropped_, 0);
}

FrameParser::Step FrameParser::find_start() {
    const std::string_view text = as_text(unread());
    if (!y4m_ && text.starts_with(jpeg_start)) {
        jpeg_length_ = 2;
        jpeg_size_ = {};
        return Step::goes_on;
    }
    // Raw pixels can look like the start of a JPEG image, so a YUV4MPEG2 stream is not searched for one.
    const std::size_t own = text.find(y4m_ ? y4m_frame_start : jpeg_start);
    const std::size_t found = std::min(own, text.substr(0, own).find(y4m_start));
    const std::size_t skipped =
        found != std::string_view::npos ? found : text.size() - std::min(text.size(), y4m_start.size());
    start_ += skipped;
    if (skipped_ += skipped; !is_kind_known_ && skipped_ > max_skipped_at_start) {
        skipped_ = 0;
        throw StreamError(
            "holds neither YUV4MPEG2 nor JPEG frames. Convert a video into a FIFO: ffmpeg -re -i "
            "VIDEO -pix_fmt yuv420p -f yuv4mpegpipe -y FIFO");
    }
    return skipped > 0 ? Step::goes_on : Step::needs_bytes;
}

FrameParser::Step FrameParser::read_y4m_line(live::RawFrame& frame) {
    const std::string_view start = as_text(unread()).substr(0, max_y4m_line);
    const std::size_t line_end = start.find('\n');
    if (line_end == std::string_view::npos) {
        return start.size() < max_y4m_line ? Step::needs_bytes : drop_frame(1);
    }
    if (!y4m_ || start.starts_with(y4m_start)) {
        start_ += line_end + 1;
        y4m_.reset();
        is_kind_known_ = true;
        y4m_ = parse_y4m_header(start.substr(y4m_start.size(), line_end - y4m_start.size()));
        return Step::goes_on;
    }
    const std::size_t end = line_end + 1 + frame_bytes(y4m_->format);
    return unread().size() < end ? Step::needs_bytes : take_frame(frame, y4m_->format, line_end + 1, end);
}

/// Segments are followed by their lengths, because one may hold a thumbnail with markers of its own.
FrameParser::Step FrameParser::read_jpeg_segment(live::RawFrame& frame) {
    const ByteSpan bytes = unread();
    if (jpeg_length_ > max_jpeg_size) {
        drop_frame(std::min(jpeg_length_, bytes.size()));
        throw StreamError(fmt::format("has a JPEG frame of more than {} MiB. Lower its size or quality.",
                                      max_jpeg_size >> 20));
    }
    const std::size_t at =
        std::min(as_text(bytes).find('\xFF', jpeg_length_), std::max(bytes.size(), jpeg_length_));
    jpeg_length_ = at;
    if (at + 2 > bytes.size()) {
        return at > max_jpeg_size ? Step::goes_on : Step::needs_bytes;
    }
    const std::uint8_t marker = bytes[at + 1];
    if (marker == image_start_marker || (marker == image_end_marker && jpeg_size_.empty())) {
        return drop_frame(at);
    }
    if (marker == image_end_marker) {
        return take_frame(frame, {live::PixelLayout::mjpeg, jpeg_size_}, 0, at + 2);
    }
    if (marker == 0xFF || stands_alone(marker)) {
        ++jpeg_length_;
        return Step::goes_on;
    }
    if (at + (is_frame_header(marker) ? 9 : 4) > bytes.size()) {
        return Step::needs_bytes;
    }
    const auto number_at = [&](std::size_t offset) {
        return bytes[at + offset] << 8 | bytes[at + offset + 1];
    };
    jpeg_size_ = is_frame_header(marker) ? cv::Size(number_at(7), number_at(5)) : jpeg_size_;
    jpeg_length_ += 2 + number_at(2);
    return Step::goes_on;
}

FrameParser::Step FrameParser::take_frame(live::RawFrame& frame, const live::FrameFormat& format,
                                          std::size_t from, std::size_t to) {
    const ByteSpan bytes = unread().subspan(from, to - from);
    start_ += to;
    jpeg_length_ = 0;
    check_frame_size(format.size);
    frame.format = format;
    frame.bytes.assign(bytes.begin(), bytes.end());
    is_kind_known_ = true;
    return Step::has_frame;
}

FrameParser::Step FrameParser::drop_frame(std::size_t length) {
    start_ += length;
    jpeg_length_ = 0;
    ++dropped_;
    return Step::goes_on;
}

}  // namespace handspan::drivers::stream
