#pragma once

#include <functional>

#include "drivers/usb/uvc/pixel_format.h"

namespace handspan::drivers::uvc {

/// Joins payloads into frames. A frame with any flaw is dropped whole.
class Assembler {
public:
    /// May swap the bytes for a spare buffer.
    using OnFrame = std::function<void(Bytes& frame)>;
    using OnDrop = std::function<void()>;

    Assembler(Layout layout, cv::Size size, OnFrame on_frame, OnDrop on_drop);

    /// An isochronous packet is one payload.
    void add_payload(ByteSpan payload) { add(payload, true); }
    /// A bulk payload ends with a short transfer or at `payload_bytes`, so it may span transfers.
    void add_bulk(ByteSpan transfer, bool is_short, std::size_t payload_bytes);
    /// A packet or a transfer was lost.
    void lose();

private:
    void add(ByteSpan piece, bool ends_payload);
    ByteSpan after_header(ByteSpan payload);
    void end_frame();
    bool make_jpeg_whole();

    bool compressed_;
    std::size_t limit_;
    OnFrame on_frame_;
    OnDrop on_drop_;
    Bytes frame_;
    std::size_t payload_seen_ = 0;
    std::uint8_t flags_ = 0;
    bool damaged_ = false;
    bool ends_its_jpegs_ = false;
};

}  // namespace handspan::drivers::uvc
