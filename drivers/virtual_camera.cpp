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
    CameraStatus status = status_;
    if (!absence_.empty()) {
        status.state = CameraState::absent;
        status.message = absence_;
        status.name = status.id = status.mode = "";
        status.controls.clear();
    }
    return status;
}

void VirtualCamera::report_size(cv::Size size) {
    const std::scoped_lock lock(mutex_);
    status_.mode = fmt::format("{}x{}", size.width, size.height);
}

void VirtualCamera::report_controls(std::vector<ControlStatus> controls) {
    const std::scoped_lock lock(mutex_);
    status_.controls = std::move(controls);
}

void VirtualCamera::report_absence(std::string message) {
    const std::scoped_lock lock(mutex_);
    absence_ = std::move(message);
}

void VirtualCamera::prompt(Prompt prompt) {
    prompt_ = prompt;
    frame_ = 0;
    image_.release();
}

cv::Mat VirtualCamera::next_frame(std::chrono::milliseconds timeout) {
    if (const std::scoped_lock lock(mutex_); !absence_.empty()) {
        throw CameraError(CameraState::absent, absence_);
    }
    const auto now = std::chrono::steady_clock::now();
    std::this_thread::sleep_until(std::min(due_, now + timeout));
    if (due_ > now + timeout) {
        return {};
    }
    due_ = std::max(due_, now) + std::chrono::microseconds(1'000'000 / frames_per_second);

    image_ = picture_for(frame_++);
    const std::scoped_lock lock(mutex_);
    ++status_.good_frames;
    return image_;
}

bool VirtualCamera::is_exhausted() const {
    return prompt_ >= Prompt::board && frame_ >= scene_count(prompt_) * frames_of_a_scene(prompt_);
}

cv::Mat VirtualCamera::picture_for(std::int64_t frame) {
    if (prompt_ >= Prompt::board) {
        const int frames = frames_of_a_scene(prompt_);
        return scene(prompt_, static_cast<int>(frame / frames % scene_count(prompt_)), frame % frames == 0);
    }
    return platen(prompt_, frame);
}

}  // namespace handspan::drivers
