#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <utility>

#include "daemon/calibration/calibration_store.h"
#include "daemon/capture/frame_analyser.h"
#include "daemon/capture/progress_reporter.h"
#include "daemon/capture/reader_lease.h"
#include "daemon/capture/skin_visibility.h"
#include "daemon/capture/steady_hand_detector.h"
#include "drivers/camera.h"
#include "imaging/records/views.h"
#include "matching/record_templates.h"

namespace handspan::daemon {

struct CapturedHand {
    imaging::Placement placement;
    matching::Sample sample;  ///< The placement as the views of a record, and their template.
};

/// One call's use of the camera, on the imaging thread. Each function that waits for frames throws
/// CallCancelled once the call has ended, and drivers::CameraError if the camera fails.
class CaptureSession {
public:
    struct Options {
        imaging::ReaderOptions reader;
        int steady_frames = 2;
        bool with_outline = false;
        bool with_picture = false;
        int jpeg_side_px = 0;      ///< If not 0, the picture is a JPEG file with this longer side.
        bool lift_first = false;   ///< Wait for an empty platen before the first placement.
        bool keeps_frame = false;  ///< Copy the chosen frame into the placement.
        bool calibrates = false;   ///< The call changes the calibration.
    };

    CaptureSession(drivers::Camera& camera, const CalibrationStore& calibrations, ReaderLease& lease,
                   const Options& options, ProgressReporter::Sink sink,
                   std::shared_ptr<PresenceJudge> judge = std::make_shared<PresenceJudge>())
        : camera_(&camera),
          calibrations_(&calibrations),
          lease_(&lease),
          analyser_(camera, calibrations, lease, options.with_picture || options.keeps_frame,
                    std::move(judge)),
          progress_(std::move(sink), options.with_outline, options.with_picture, options.jpeg_side_px),
          options_(options),
          hand_is_down_(options.lift_first) {}

    /// Waits for a hand at rest whose views, in the chain code `code`, the matcher accepts. After an earlier
    /// placement, the hand must be lifted first. While the platen is empty, the client gets the hint
    /// `when_empty`.
    CapturedHand wait_for_hand(imaging::Hint when_empty = imaging::Hint::place_hand,
                               proto::ChainCode code = proto::ChainCode::eight_way);

    /// Has each hand named by what `learnt` holds when it is taken. A restore can change that during a watch.
    void follow_orientation(const std::atomic<imaging::Orientation>& learnt) { orientation_ = &learnt; }

    /// Whether wait_for_hand() has returned a hand.
    [[nodiscard]] bool has_taken_hand() const { return has_taken_hand_; }
    /// wait_for_hand() takes no hand before this time, and gives the hint wait until then.
    void delay_until(std::chrono::steady_clock::time_point end) { delay_end_ = end; }

    /// Switches the deadline off, so that a client is never told of a timeout for a change that was saved.
    /// Call it just before changing anything on disk, after every wait. Throws CallCancelled if the call has
    /// already ended.
    void commit();
    [[nodiscard]] ReaderLease& lease() const { return *lease_; }

    [[nodiscard]] const imaging::ReaderOptions& reader() const { return options_.reader; }
    /// Later placements need not show these fingers.
    void mark_impaired(imaging::Fingers fingers) { options_.reader.impaired |= fingers; }
    /// Later placements must show a skin pattern. `last` learns whether they do.
    void require_skin_pattern(LastSkinVisibility& last) { last_skin_ = &last; }
    void waive_skin_pattern() { last_skin_ = nullptr; }
    /// Where the last placement came from.
    [[nodiscard]] drivers::Source source() const { return source_; }
    [[nodiscard]] CalibrationStatus calibration() const { return calibrations_->status(camera_->status()); }

    // For calls that run their own loop over the frames: watch, preview, calibration and checks.
    [[nodiscard]] drivers::Camera& camera() const { return *camera_; }
    [[nodiscard]] FrameAnalyser& analyser() { return analyser_; }
    [[nodiscard]] ProgressReporter& progress() { return progress_; }
    cv::Mat next_frame() { return wait_for_frame(*camera_, *lease_); }
    /// Analyses the next frame for the fingers and the skin pattern that the session requires.
    AnalysedFrame analyse_next_frame();
    /// Adds a frame to the detector, and returns the hand if it is now at rest and the matcher accepts it.
    std::optional<CapturedHand> take_if_steady(SteadyHandDetector& detector, imaging::Analysis analysis,
                                               proto::ChainCode code = proto::ChainCode::eight_way);
    /// The hint wait, until the time of delay_until() has come.
    [[nodiscard]] std::optional<Progress> delay() const;
    [[nodiscard]] int steady_frames() const { return options_.steady_frames; }

private:
    void wait_out_delay();
    void wait_for_lift();
    void prompt(drivers::Prompt prompt, imaging::Hint hint);

    drivers::Camera* camera_;
    const CalibrationStore* calibrations_;
    ReaderLease* lease_;
    FrameAnalyser analyser_;
    ProgressReporter progress_;
    Options options_;
    bool hand_is_down_;
    const std::atomic<imaging::Orientation>* orientation_ = nullptr;
    drivers::Source source_ = drivers::Source::replay;
    bool has_taken_hand_ = false;
    std::chrono::steady_clock::time_point delay_end_;
    LastSkinVisibility* last_skin_ = nullptr;  ///< Null unless a skin pattern is required.
};

}  // namespace handspan::daemon
