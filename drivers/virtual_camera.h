#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "drivers/camera.h"

namespace handspan::drivers {

constexpr bool asks_for_hand(Prompt prompt) {
    return prompt == Prompt::hand || prompt == Prompt::other_hand;
}

/// The base of the cameras without hardware. While the prompt asks for a hand, it shows one placement after
/// another, with the hand lifted in between. For a calibration prompt it shows that prompt's scenes in turn.
/// It advances by one frame for each frame that is taken, so a slow machine sees the same frames as a fast
/// one.
class VirtualCamera : public Camera {
public:
    static constexpr int frames_per_second = 30;
    static constexpr int placed_frames = 30;
    static constexpr int lifted_frames = 3;

    VirtualCamera(Source source, std::string name, std::string id)
        : status_{.name = std::move(name), .id = std::move(id), .source = source} {}

    [[nodiscard]] CameraStatus status() const final;
    void prompt(Prompt prompt) override;
    cv::Mat next_frame(std::chrono::milliseconds timeout) final;
    cv::Mat last_frame(const Decoding& /*decoding*/) final { return image_; }
    [[nodiscard]] bool is_exhausted() const final;

protected:
    void report_size(cv::Size size);
    void report_controls(std::vector<ControlStatus> controls);
    /// While the message is not empty, the camera is absent.
    void report_absence(std::string message);

private:
    /// A frame of the platen, with or without a hand. `frame` counts from the last prompt.
    virtual cv::Mat platen(Prompt prompt, std::int64_t frame) = 0;
    [[nodiscard]] virtual int scene_count(Prompt prompt) const = 0;
    /// A frame of a calibration scene, such as one pose of the board. `is_new` is set for the scene's first
    /// frame.
    virtual cv::Mat scene(Prompt prompt, int number, bool is_new) = 0;

    cv::Mat picture_for(std::int64_t frame);

    Prompt prompt_ = Prompt::nothing;
    std::int64_t frame_ = 0;
    cv::Mat image_;
    std::chrono::steady_clock::time_point due_;
    mutable std::mutex mutex_;
    CameraStatus status_;
    std::string absence_;
};

}  // namespace handspan::drivers
