#include "drivers/usb/fed_camera.h"

#include <utility>

namespace handspan::drivers::usb {

constexpr int max_undecodable_in_a_row = 30;

void FedCamera::prompt(Prompt prompt) {
    // A fault between two prompts of one call still counts.
    if (std::exchange(prompt_, prompt) == Prompt::nothing && prompt != Prompt::nothing) {
        exchange_.begin_use();
        // The decoder has learnt the last camera's white level.
        if (const std::string id = status().id; std::exchange(camera_id_, id) != id) {
            decoder_ = {};
        }
    }
    exchange_.discard_frames();
}

cv::Mat FedCamera::next_frame(std::chrono::milliseconds timeout) {
    if (!exchange_.take(frame_, timeout)) {
        return {};
    }
    cv::Mat pixels = decoder_.decode(frame_, allows_colour_ && !skips_colour_);
    if (pixels.empty()) {
        exchange_.count_undecodable();
    }
    undecodable_in_a_row_ = pixels.empty() ? undecodable_in_a_row_ + 1 : 0;
    if (undecodable_in_a_row_ >= max_undecodable_in_a_row) {
        undecodable_in_a_row_ = 0;
        throw CameraError(CameraState::failing, status().name +
                                                    " sends MJPEG frames that cannot be decoded. Set another "
                                                    "format or size under [camera], or check the cable.");
    }
    return pixels;
}

cv::Mat FedCamera::last_frame_in_colour() {
    return allows_colour_ && decoder_.skipped_colour() ? decoder_.decode(frame_, true) : cv::Mat();
}

}  // namespace handspan::drivers::usb
