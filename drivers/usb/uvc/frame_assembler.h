#pragma once

#include <cstdint>
#include <functional>

#include "base/bytes.h"
#include "drivers/live/pixel_format.h"

namespace handspan::drivers::uvc {

/// Joins UVC payloads into frames. A frame that is damaged in any way is dropped.
class FrameAssembler {
public:
    /// Takes a complete frame, and may swap its bytes for a spare buffer.
    using OnFrame = std::function<void(Bytes& frame)>;
    using OnDrop = std::function<void()>;

    FrameAssembler(live::PixelLayout layout, cv::Size size, OnFrame on_frame, OnDrop on_drop);

    /// An isochronous packet is one payload.
    void add_payload(ByteSpan payload) { add(payload, true); }
    /// A bulk payload ends with a short transfer or at `payload_bytes`, so it may span transfers.
    void add_bulk(ByteSpan transfer, bool is_short, std::size_t payload_bytes);
    /// Call this when a packet or a transfer was lost.
    void mark_lost();

private:
    void add(ByteSpan piece, bool ends_payload);
    ByteSpan after_header(ByteSpan payload);
    void end_frame();
    bool complete_jpeg();

    bool compressed_;
    std::size_t limit_;
    OnFrame on_frame_;
    OnDrop on_drop_;
    Bytes frame_;
    std::size_t payload_seen_ = 0;
    std::uint8_t flags_ = 0;
    bool damaged_ = false;
    bool sends_end_marker_ = false;
};

}  // namespace handspan::drivers::uvc
