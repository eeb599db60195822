#pragma once

#include "daemon/calibration/calibrations.h"
#include "daemon/reader/loan.h"
#include "imaging/pipeline/pipeline.h"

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
    /// Whether the calibration that was used is still in force: a stream may restart in another mode. If not,
    /// the next look does without it.
    bool confirm_calibration();
    /// The next look does not skip colour.
    void expect_colour() { needs_colour_ = true; }

private:
    drivers::Camera* camera_;
    const Calibrations* calibrations_;
    const Loan* loan_;
    std::optional<imaging::FrameMemory> memory_;
    /// Asking anew for each frame would allocate.
    Calibrations::Standing standing_;
    cv::Size frame_size_;
    bool needs_colour_ = false;
    int empty_frames_ = 0;
};

}  // namespace handspan::daemon
