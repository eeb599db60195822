#include "drivers/usb/uvc/frame_assembler.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

namespace handspan::drivers::uvc {
namespace {

constexpr std::uint8_t frame_id_flag = 0x01;
constexpr std::uint8_t end_of_frame_flag = 0x02;
constexpr std::uint8_t error_flag = 0x40;

constexpr std::array<std::uint8_t, 2> start_of_image = {0xFF, 0xD8};
constexpr std::array<std::uint8_t, 2> end_of_image = {0xFF, 0xD9};

}  // namespace

FrameAssembler::FrameAssembler(live::PixelLayout layout, cv::Size size, OnFrame on_frame, OnDrop on_drop)
    : compressed_(layout == live::PixelLayout::mjpeg),
      limit_(live::frame_bytes({layout, size})),
      on_frame_(std::move(on_frame)),
      on_drop_(std::move(on_drop)) {}

void FrameAssembler::add_bulk(ByteSpan transfer, bool is_short, std::size_t payload_bytes) {
    while (payload_seen_ + transfer.size() > payload_bytes) {
        const std::size_t rest = payload_bytes - payload_seen_;
        add(transfer.first(rest), true);
        transfer = transfer.subspan(rest);
    }
    add(transfer, is_short || payload_seen_ + transfer.size() == payload_bytes);
}

void FrameAssembler::mark_lost() {
    // A loss between frames may have been an empty payload, so it damages nothing yet. If it held data, the
    // next frame will be dropped as incomplete.
    damaged_ = damaged_ || !frame_.empty();
    payload_seen_ = 0;
}

void FrameAssembler::add(ByteSpan piece, bool ends_payload) {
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

ByteSpan FrameAssembler::after_header(ByteSpan payload) {
    if (payload[0] < 2 || payload[0] > payload.size()) {
        mark_lost();
        flags_ &= frame_id_flag;
        return {};
    }
    if (((payload[1] ^ flags_) & frame_id_flag) != 0) {
        end_frame();
    }
    flags_ = payload[1];
    return payload.subspan(payload[0]);
}

void FrameAssembler::end_frame() {
    if (frame_.empty() && !damaged_) {
        return;
    }
    if (!damaged_ && (compressed_ ? complete_jpeg() : frame_.size() == limit_)) {
        on_frame_(frame_);
    } else {
        on_drop_();
    }
    frame_.clear();
    damaged_ = false;
}

/// Returns whether the frame is a complete JPEG. Cameras pad after the end marker, and a few never send one.
/// So a missing marker is added, and counts as damage only if this camera has sent one before.
bool FrameAssembler::complete_jpeg() {
    if (frame_.size() < 4 || !std::ranges::equal(ByteSpan(frame_).first(2), start_of_image)) {
        return false;
    }
    const auto end = std::ranges::find_end(frame_, end_of_image);
    if (!end.empty()) {
        sends_end_marker_ = sends_end_marker_ || std::all_of(end.end(), frame_.end(), std::logical_not());
        return true;
    }
    frame_.insert(frame_.end(), end_of_image.begin(), end_of_image.end());
    return !sends_end_marker_;
}

}  // namespace handspan::drivers::uvc
