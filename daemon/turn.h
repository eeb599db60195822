#pragma once

#include <functional>
#include <stop_token>

#include "drivers/camera.h"
#include "imaging/pipeline.h"
#include "proto/json.h"

namespace handspan::daemon {

/// Unwinds the work of a call that has already ended.
class Abandoned : public std::exception {};

/// One call's use of the camera, on the imaging thread.
class Turn {
public:
    using Report = std::function<void(imaging::Hint, json::object progress)>;

    Turn(drivers::Camera& camera, std::stop_token abandoned, Report report)
        : camera_(&camera), abandoned_(std::move(abandoned)), report_(std::move(report)) {}

    /// Waits for a usable hand at rest. Reports each new hint and, if asked, each frame's outline.
    imaging::Placement steady_hand(int steady_frames, bool with_outline);

private:
    cv::Mat next_frame();

    drivers::Camera* camera_;
    std::stop_token abandoned_;
    Report report_;
};

}  // namespace handspan::daemon
