#include "drivers/live/mailbox_camera.h"

#include <fmt/format.h>

#include <chrono>
#include <string>
#include <utility>

namespace handspan::drivers::live {

constexpr int max_undecodable_in_a_row = 30;
/// Even a reduced MJPEG frame takes time in proportion to its bytes. This many for each frame, 30 times a
/// second, take about 1.5 % of a core.
constexpr std::size_t reduced_bytes_per_frame = 64'000;
/// No further pair of frames is passed over this long after a decoded frame. At 30 frames a second, that
/// allows two pairs.
constexpr std::chrono::milliseconds max_passing_over{115};

void MailboxCamera::prompt(Prompt prompt) {
    // Only the first prompt of a call clears past faults, so a fault between two of its prompts fails the
    // call.
    if (std::exchange(prompt_, prompt) == Prompt::nothing && prompt != Prompt::nothing) {
        mailbox_->begin_use();
        // Another camera needs a new decoder, because a decoder remembers the white level of 16-bit frames.
        if (const std::string id = status().id; std::exchange(camera_id_, id) != id) {
            decoder_ = {};
        }
    }
    mailbox_->discard_frames();
}

cv::Mat MailboxCamera::next_frame(std::chrono::milliseconds timeout) {
    if (!mailbox_->take(frame_, timeout) || frame_.picture_number == skipped_picture_ ||
        passes_over_frame()) {
        return {};
    }
    cv::Mat pixels = last_frame(decoding_);
    if (pixels.empty()) {
        mailbox_->count_undecodable();
    }
    undecodable_in_a_row_ = pixels.empty() ? undecodable_in_a_row_ + 1 : 0;
    if (undecodable_in_a_row_ >= max_undecodable_in_a_row) {
        undecodable_in_a_row_ = 0;
        throw CameraError(CameraState::failing,
                          fmt::format("{} sends MJPEG frames that cannot be decoded. Set another format or "
                                      "size under [camera], or check the cable.",
                                      status().name));
    }
    return pixels;
}

/// Frames are passed over in pairs, so that those of an infrared camera which lights every other frame are
/// still lit and unlit in turn.
bool MailboxCamera::passes_over_frame() {
    const auto now = std::chrono::steady_clock::now();
    const bool is_costly = frame_.format.layout == PixelLayout::mjpeg &&
                           frame_.bytes.size() > (passed_over_ + 1) * reduced_bytes_per_frame;
    if (decoding_.is_reduced && undecodable_in_a_row_ == 0 &&
        (passed_over_ % 2 == 1 || (is_costly && now - last_decoded_ < max_passing_over))) {
        ++passed_over_;
        return true;
    }
    passed_over_ = 0;
    last_decoded_ = now;
    return false;
}

cv::Mat MailboxCamera::last_frame(const Decoding& decoding) {
    const bool colour = allows_colour_ && decoding.colour;
    return decoding.is_reduced ? decoder_.decode_reduced(frame_, colour)
                               : decoder_.decode(frame_, colour, decoding.part);
}

}  // namespace handspan::drivers::live
