#pragma once

#include <optional>

#include "daemon/calibration/calibration_store.h"
#include "daemon/capture/reader_lease.h"
#include "drivers/camera.h"
#include "imaging/frame/frame_memory.h"
#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

struct AnalysedFrame {
    cv::Mat frame;  ///< Valid until the next frame is taken.
    imaging::Analysis analysis;
};

/// Waits for the camera's next frame. Throws CallCancelled once the lease has ended, and
/// drivers::CameraError.
cv::Mat wait_for_frame(drivers::Camera& camera, const ReaderLease& lease, bool skip_colour = false);

/// Runs the imaging pipeline on one call's frames, with the calibration if one is in force. A frame's colour
/// is decoded only when its brightness is not enough.
class FrameAnalyser {
public:
    FrameAnalyser(drivers::Camera& camera, const CalibrationStore& calibrations, const ReaderLease& lease)
        : camera_(&camera), calibrations_(&calibrations), lease_(&lease) {}

    /// A hand is usable only if it shows all `required` fingers. Throws as wait_for_frame() does.
    AnalysedFrame analyse_next_frame(imaging::Fingers required,
                                     imaging::SkinPatternUse skin_pattern = imaging::SkinPatternUse::none);

    /// False if the calibration has come into force or out of it since the last frame was analysed, as when
    /// the stream restarts in another mode. The next frame is then analysed as it now stands.
    bool confirm_calibration();
    /// Has the next frame decoded in colour from the start.
    void expect_colour() { needs_colour_ = true; }

private:
    drivers::Camera* camera_;
    const CalibrationStore* calibrations_;
    const ReaderLease* lease_;
    std::optional<imaging::FrameMemory> memory_;
    /// Cached, because looking it up for each frame would allocate.
    CalibrationStatus calibration_;
    cv::Size frame_size_;
    bool needs_colour_ = false;
    bool was_empty_ = false;
    unsigned empty_frames_ = 0;
};

}  // namespace handspan::daemon
