#include "drivers/usb/uvc/assembler.h"

#include <algorithm>
#include <array>

namespace handspan::drivers::uvc {
namespace {

constexpr std::uint8_t frame_id_flag = 0x01;
constexpr std::uint8_t end_of_frame_flag = 0x02;
constexpr std::uint8_t error_flag = 0x40;

constexpr std::array<std::uint8_t, 2> start_of_image = {0xFF, 0xD8};
constexpr std::array<std::uint8_t, 2> end_of_image = {0xFF, 0xD9};

}  // namespace

Assembler::Assembler(Layout layout, cv::Size size, OnFrame on_frame, OnDrop on_drop)
    : compressed_(layout == Layout::mjpeg),
      limit_(frame_bytes(layout, size)),
      on_frame_(std::move(on_frame)),
      on_drop_(std::move(on_drop)) {}

void Assembler::add_bulk(ByteSpan transfer, bool is_short, std::size_t payload_bytes) {
    while (payload_seen_ + transfer.size() > payload_bytes) {
        const std::size_t rest = payload_bytes - payload_seen_;
        add(transfer.first(rest), true);
        transfer = transfer.subspan(rest);
    }
    add(transfer, is_short || payload_seen_ + transfer.size() == payload_bytes);
}

void Assembler::lose() {
    // Between frames, the loss may have been an empty payload. If not, the next frame lacks its start.
    damaged_ = damaged_ || !frame_.empty();
    payload_seen_ = 0;
}

void Assembler::add(ByteSpan piece, bool ends_payload) {
    if (piece.empty() && payload_seen_ == 0) {
        return;
    }
    const ByteSpan data = payload_seen_ == 0 ? after_header(piece) : piece;
    payload_seen_ = ends_payload ? 0 : payload_seen_ + piece.size();
    if (data.size() > limit_ - frame_.size()) {
        damaged_ = true;
    } else if (!damaged_ && !data.empty()) {
        frame_.reserve(compressed_ ? 0 : limit_);
        frame_.insert(frame_.end(), data.begin(), data.end());
    }
    damaged_ = damaged_ || ((flags_ & error_flag) != 0 && !frame_.empty());
    if (ends_payload && (flags_ & end_of_frame_flag) != 0) {
        end_frame();
    }
}

ByteSpan Assembler::after_header(ByteSpan payload) {
    if (payload[0] < 2 || payload[0] > payload.size()) {
        lose();
        flags_ &= frame_id_flag;
        return {};
    }
    if (((payload[1] ^ flags_) & frame_id_flag) != 0) {
        end_frame();
    }
    flags_ = payload[1];
    return payload.subspan(payload[0]);
}

void Assembler::end_frame() {
    if (frame_.empty() && !damaged_) {
        return;
    }
    if (!damaged_ && (compressed_ ? make_jpeg_whole() : frame_.size() == limit_)) {
        on_frame_(frame_);
    } else {
        on_drop_();
    }
    frame_.clear();
    damaged_ = false;
}

/// Cameras pad after the end marker, and a few never send one.
bool Assembler::make_jpeg_whole() {
    if (frame_.size() < 4 || !std::ranges::equal(ByteSpan(frame_).first(2), start_of_image)) {
        return false;
    }
    const auto end = std::ranges::find_end(frame_, end_of_image);
    if (!end.empty()) {
        ends_its_jpegs_ = ends_its_jpegs_ || std::all_of(end.end(), frame_.end(), std::logical_not());
        return true;
    }
    frame_.insert(frame_.end(), end_of_image.begin(), end_of_image.end());
    return !ends_its_jpegs_;
}

}  // namespace handspan::drivers::uvc
