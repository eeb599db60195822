#include "drivers/virtual_camera.h"

#include <fmt/format.h>

#include <algorithm>
#include <thread>

namespace handspan::drivers {
namespace {

/// Calibration accepts a hand-held board after a few frames, but needs more frames of a scene on the platen.
int frames_of_a_scene(Prompt prompt) {
    return prompt == Prompt::board ? 5 : VirtualCamera::placed_frames;
}

}  // namespace

CameraStatus VirtualCamera::status() const {
    const std::scoped_lock lock(mutex_);
    return status_;
}

void VirtualCamera::report_size(cv::Size size) {
    const std::scoped_lock lock(mutex_);
    status_.mode = fmt::format("{}x{}", size.width, size.height);
}

void VirtualCamera::report_controls(std::vector<ControlStatus> controls) {
    const std::scoped_lock lock(mutex_);
    status_.controls = std::move(controls);
}

void VirtualCamera::prompt(Prompt prompt) {
    prompt_ = prompt;
    frame_ = 0;
}

cv::Mat VirtualCamera::next_frame(std::chrono::milliseconds timeout) {
    const auto now = std::chrono::steady_clock::now();
    std::this_thread::sleep_until(std::min(due_, now + timeout));
    if (due_ > now + timeout) {
        return {};
    }
    due_ = std::max(due_, now) + std::chrono::microseconds(1'000'000 / frames_per_second);

    cv::Mat image = picture_for(frame_++);
    const std::scoped_lock lock(mutex_);
    ++status_.good_frames;
    return image;
}

bool VirtualCamera::is_exhausted() const {
    return prompt_ >= Prompt::board && frame_ >= scene_count(prompt_) * frames_of_a_scene(prompt_);
}

cv::Mat VirtualCamera::picture_for(int frame) {
    if (prompt_ >= Prompt::board) {
        const int frames = frames_of_a_scene(prompt_);
        return scene(prompt_, frame / frames % scene_count(prompt_), frame % frames == 0);
    }
    frame %= placed_frames + lifted_frames;
    return prompt_ == Prompt::hand && frame < placed_frames ? placed(frame) : lifted();
}

}  // namespace handspan::drivers
