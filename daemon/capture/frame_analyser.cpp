#include "daemon/capture/frame_analyser.h"

#include <chrono>
#include <utility>

#include "daemon/system/worker.h"

namespace handspan::daemon {
namespace {

/// How soon a call that waits for a frame notices that it was cancelled.
constexpr std::chrono::milliseconds frame_wait{20};
/// A hand may differ from the background in colour alone, so one empty frame in this many is analysed in
/// colour.
constexpr unsigned colour_check_frames = 8;

}  // namespace

cv::Mat wait_for_frame(drivers::Camera& camera, const ReaderLease& lease, bool skip_colour) {
    camera.skip_colour(skip_colour);
    while (!lease.has_ended()) {
        Worker::beat();
        if (cv::Mat frame = camera.next_frame(frame_wait); !frame.empty()) {
            return frame;
        }
    }
    throw CallCancelled();
}

AnalysedFrame FrameAnalyser::analyse_next_frame(imaging::Fingers required,
                                                imaging::SkinPatternUse skin_pattern) {
    cv::Mat frame = wait_for_frame(*camera_, *lease_, !needs_colour_);
    const bool is_first = frame.size() != std::exchange(frame_size_, frame.size());
    if (is_first) {
        memory_.emplace();
    }
    // A hand that has hidden the marks goes on hiding them, so an open check waits for an empty platen.
    if (is_first || (calibration_.checks_view && (calibration_.reader == nullptr || was_empty_))) {
        const drivers::CameraStatus camera = camera_->status();
        calibrations_->check_view(frame, camera);
        calibration_ = calibrations_->status(camera);
    }
    const imaging::Conditions conditions = {required, calibration_.reader, skin_pattern};
    imaging::Analysis analysis = analyse(frame, conditions);

    const bool colour_is_due = shows_no_hand(analysis) && ++empty_frames_ % colour_check_frames == 0;
    if (!brightness_suffices(analysis) || colour_is_due) {
        if (const cv::Mat colour = camera_->last_frame_in_colour(); !colour.empty()) {
            frame = colour;
            analysis = analyse(frame, conditions);
        }
    }
    was_empty_ = shows_no_hand(analysis);
    needs_colour_ = !brightness_suffices(analysis);
    return {frame, std::move(analysis)};
}

bool FrameAnalyser::confirm_calibration() {
    const CalibrationStatus now = calibrations_->status(camera_->status());
    if ((now.reader == nullptr) == (calibration_.reader == nullptr) &&
        (calibration_.checks_view || !now.checks_view)) {
        return true;
    }
    frame_size_ = {};
    return false;
}

}  // namespace handspan::daemon
