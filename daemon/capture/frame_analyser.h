#pragma once

#include <chrono>
#include <optional>

#include "daemon/calibration/calibration_store.h"
#include "daemon/capture/empty_platen_memory.h"
#include "daemon/capture/hand_follower.h"
#include "daemon/capture/reader_lease.h"
#include "drivers/camera.h"
#include "imaging/frame/frame_memory.h"
#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

struct AnalysedFrame {
    /// Valid until the next frame is taken. It always has the frame's size, but its pixels mean something
    /// only if the analyser delivers pictures.
    cv::Mat frame;
    imaging::Analysis analysis;
};

/// Waits for the camera's next frame. Throws CallCancelled once the lease has ended, and
/// drivers::CameraError.
cv::Mat wait_for_frame(drivers::Camera& camera, const ReaderLease& lease,
                       const drivers::Decoding& decoding = {});

/// Runs the imaging pipeline on one call's frames, with the calibration if one is in force. It decodes as
/// little as it can: no colour when brightness is enough, reduced frames while an empty platen does not
/// change, and only the hand's part while a hand rests.
class FrameAnalyser {
public:
    /// With `delivers_pictures`, every frame is decoded whole.
    FrameAnalyser(drivers::Camera& camera, const CalibrationStore& calibrations, const ReaderLease& lease,
                  bool delivers_pictures = false)
        : camera_(&camera),
          calibrations_(&calibrations),
          lease_(&lease),
          delivers_pictures_(delivers_pictures) {}

    /// Prompts the camera, and forgets what earlier frames showed.
    void prompt(drivers::Prompt prompt);

    /// A hand is usable only if it shows all `required` fingers. Throws as wait_for_frame() does.
    AnalysedFrame analyse_next_frame(imaging::Fingers required,
                                     imaging::SkinPatternUse skin_pattern = imaging::SkinPatternUse::none);

    /// False if the calibration has come into force or out of it since the last frame was analysed, as when
    /// the stream restarts in another mode. The next frame is then analysed as it now stands.
    bool confirm_calibration();
    /// Has the next frame decoded in colour from the start.
    void expect_colour() { needs_colour_ = true; }
    /// Has the next frame searched, as after a pause in which the scene may have changed.
    void forget();

private:
    std::optional<AnalysedFrame> recognise_empty_platen();
    std::optional<AnalysedFrame> follow_hand(drivers::Decoding decoding);
    AnalysedFrame search(const cv::Mat& frame, const imaging::Conditions& conditions, bool checks_colour);
    [[nodiscard]] bool view_check_is_due() const;
    void update_calibration(const cv::Mat& frame);
    void remember(const AnalysedFrame& searched, const imaging::Conditions& conditions);
    void forget_platen();

    drivers::Camera* camera_;
    const CalibrationStore* calibrations_;
    const ReaderLease* lease_;
    bool delivers_pictures_;
    std::optional<imaging::FrameMemory> memory_;
    /// Cached, because looking it up for each frame would allocate.
    CalibrationStatus calibration_;
    cv::Size frame_size_;
    bool needs_colour_ = false;
    bool was_empty_ = false;
    unsigned empty_frames_ = 0;  ///< Searched frames in a row that showed no hand.
    EmptyPlatenMemory empty_platen_;
    int reduced_frames_ = 0;
    std::chrono::steady_clock::time_point last_search_;
    HandFollower follower_;
};

}  // namespace handspan::daemon
