#include "drivers/live/mailbox_camera.h"

#include <fmt/format.h>

#include <chrono>
#include <string>
#include <utility>

namespace handspan::drivers::live {

constexpr int max_undecodable_in_a_row = 30;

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
    if (!mailbox_->take(frame_, timeout)) {
        return {};
    }
    cv::Mat pixels = decoder_.decode(frame_, allows_colour_ && !skips_colour_);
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

cv::Mat MailboxCamera::last_frame_in_colour() {
    return allows_colour_ && decoder_.skipped_colour() ? decoder_.decode(frame_, true) : cv::Mat();
}

}  // namespace handspan::drivers::live
