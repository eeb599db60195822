#pragma once

#include <cstdint>
#include <optional>

#include "base/bytes.h"
#include "drivers/live/frame_decoder.h"
#include "drivers/stream/y4m_header.h"

namespace handspan::drivers::stream {

/// Cuts a stream of bytes into frames: YUV4MPEG2, or JPEG images back to back. Bytes between frames, such as
/// the boundaries of a multipart reply, are skipped.
class FrameParser {
public:
    static constexpr std::size_t max_jpeg_size = std::size_t{32} << 20;

    void add(ByteSpan bytes);
    /// Takes the next frame, or returns false if it needs more bytes. Throws StreamError, and can go on after
    /// it.
    bool next(live::RawFrame& frame);

    /// The rate that the stream states.
    [[nodiscard]] std::optional<double> fps() const { return y4m_ ? y4m_->fps : std::nullopt; }
    /// The number of frames since the last call that were begun but not ended.
    int take_dropped();

private:
    enum class Step : std::uint8_t { needs_bytes, goes_on, has_frame };

    Step find_start();
    Step read_y4m_line(live::RawFrame& frame);
    Step read_jpeg_segment(live::RawFrame& frame);
    Step take_frame(live::RawFrame& frame, const live::FrameFormat& format, std::size_t from, std::size_t to);
    Step drop_frame(std::size_t length);
    [[nodiscard]] ByteSpan unread() const { return ByteSpan(buffer_).subspan(start_); }

    Bytes buffer_;
    std::size_t start_ = 0;
    std::optional<Y4mHeader> y4m_;
    /// How many of the unread bytes belong to the JPEG image so far; 0 outside of an image.
    std::size_t jpeg_length_ = 0;
    cv::Size jpeg_size_;
    bool is_kind_known_ = false;
    std::size_t skipped_ = 0;
    int dropped_ = 0;
};

}  // namespace handspan::drivers::stream
