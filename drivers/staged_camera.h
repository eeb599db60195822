#pragma once

#include <atomic>

#include "drivers/camera.h"

namespace handspan::drivers {

/// A camera without hardware. While a hand is wanted, one placement after another appears, rests and is
/// lifted. Time is counted in frames, so a slow machine sees the same ones.
class StagedCamera : public Camera {
public:
    static constexpr int frames_per_second = 30;
    static constexpr int placed_frames = 30;
    static constexpr int lifted_frames = 3;

    explicit StagedCamera(std::string name) : name_(std::move(name)) {}

    [[nodiscard]] CameraStatus status() const final;
    void prompt(Prompt prompt) final;
    cv::Mat next_frame(std::chrono::milliseconds timeout) final;

private:
    /// Frame 0 begins a new placement.
    virtual cv::Mat placed(int frame) = 0;
    virtual cv::Mat lifted() = 0;

    std::string name_;
    Prompt prompt_ = Prompt::nothing;
    int frame_ = 0;
    std::chrono::steady_clock::time_point due_;
    std::atomic<std::uint64_t> good_frames_ = 0;
};

}  // namespace handspan::drivers
