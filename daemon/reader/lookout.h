#pragma once

#include "daemon/calibration/calibrations.h"
#include "daemon/reader/loan.h"
#include "imaging/pipeline.h"

namespace handspan::daemon {

/// Unwinds the work of a call that has already ended.
class Abandoned : public std::exception {};

/// Takes and analyses frames for one call, and has no more of them decoded than the result needs.
class Lookout {
public:
    struct Sight {
        cv::Mat frame;  ///< Valid until the next one.
        imaging::Analysis analysis;
    };

    Lookout(drivers::Camera& camera, const Calibrations& calibrations, const Loan& loan)
        : camera_(&camera), calibrations_(&calibrations), loan_(&loan) {}

    // These throw Abandoned and drivers::CameraError.
    cv::Mat next_frame(bool skip_colour = false);
    /// With the calibration, if one is in force. The hand must show its `sound` fingers.
    Sight look(imaging::Fingers sound);

    [[nodiscard]] Calibrations::Standing calibration() const {
        return calibrations_->standing(camera_->status());
    }

private:
    drivers::Camera* camera_;
    const Calibrations* calibrations_;
    const Loan* loan_;
    std::optional<imaging::FrameMemory> memory_;
    /// It holds for all frames of one size: a change of camera ends the call.
    Calibrations::Standing standing_;
    cv::Size frame_size_;
    bool needs_colour_ = false;
    int empty_frames_ = 0;
};

}  // namespace handspan::daemon
