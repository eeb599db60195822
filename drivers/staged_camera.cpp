#include "drivers/staged_camera.h"

#include <thread>

namespace handspan::drivers {

CameraStatus StagedCamera::status() const {
    return {.name = name_, .good_frames = good_frames_};
}

void StagedCamera::prompt(Prompt prompt) {
    prompt_ = prompt;
    frame_ = 0;
}

cv::Mat StagedCamera::next_frame(std::chrono::milliseconds timeout) {
    const auto now = std::chrono::steady_clock::now();
    std::this_thread::sleep_until(std::min(due_, now + timeout));
    if (due_ > now + timeout) {
        return {};
    }
    due_ = std::max(due_, now) + std::chrono::microseconds(1'000'000 / frames_per_second);

    const int frame = frame_;
    frame_ = (frame_ + 1) % (placed_frames + lifted_frames);
    cv::Mat image = prompt_ == Prompt::hand && frame < placed_frames ? placed(frame) : lifted();
    ++good_frames_;
    return image;
}

}  // namespace handspan::drivers
