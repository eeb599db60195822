#pragma once

#include <mutex>

#include "drivers/camera.h"

namespace handspan::drivers {

/// A camera without hardware. While a hand is wanted, one placement after another appears, rests and is
/// lifted; calibration is shown its scenes in turn. Time is counted in frames, so a slow machine sees the
/// same ones.
class StagedCamera : public Camera {
public:
    static constexpr int frames_per_second = 30;
    static constexpr int placed_frames = 30;
    static constexpr int lifted_frames = 3;

    StagedCamera(std::string name, std::string id) : status_{.name = std::move(name), .id = std::move(id)} {}

    [[nodiscard]] CameraStatus status() const final;
    void prompt(Prompt prompt) final;
    cv::Mat next_frame(std::chrono::milliseconds timeout) final;
    [[nodiscard]] bool is_exhausted() const final;

protected:
    void report_size(cv::Size size);
    void report_controls(std::vector<ControlStatus> controls);

private:
    /// Frame 0 begins a new placement.
    virtual cv::Mat placed(int frame) = 0;
    virtual cv::Mat lifted() = 0;
    [[nodiscard]] virtual int scene_count(Prompt prompt) const = 0;
    /// `is_new` for a scene's first frame.
    virtual cv::Mat scene(Prompt prompt, int number, bool is_new) = 0;

    cv::Mat picture_for(int frame);

    Prompt prompt_ = Prompt::nothing;
    int frame_ = 0;
    std::chrono::steady_clock::time_point due_;
    mutable std::mutex mutex_;
    CameraStatus status_;
};

}  // namespace handspan::drivers
