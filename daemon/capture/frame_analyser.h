#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "daemon/calibration/calibration_store.h"
#include "daemon/capture/empty_platen_memory.h"
#include "daemon/capture/hand_follower.h"
#include "daemon/capture/presence_judge.h"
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
    /// With `delivers_pictures`, every frame is decoded whole. `judge` may know the platen from earlier
    /// calls.
    FrameAnalyser(drivers::Camera& camera, const CalibrationStore& calibrations, const ReaderLease& lease,
                  bool delivers_pictures = false,
                  std::shared_ptr<PresenceJudge> judge = std::make_shared<PresenceJudge>())
        : camera_(&camera),
          calibrations_(&calibrations),
          lease_(&lease),
          delivers_pictures_(delivers_pictures),
          judge_(std::move(judge)) {}

    /// Prompts the camera, and forgets what earlier frames showed.
    void prompt(drivers::Prompt prompt);

    /// A hand is usable only if it shows all `required` fingers. Throws as wait_for_frame() does.
    AnalysedFrame analyse_next_frame(imaging::Fingers required,
                                     imaging::SkinPatternUse skin_pattern = imaging::SkinPatternUse::none);

    /// What the last frame says about the presence of a hand.
    [[nodiscard]] Sight sight() const { return sight_; }

    /// False if the calibration has come into force or out of it since the last frame was analysed, as when
    /// the stream restarts in another mode. The next frame is then analysed as it now stands.
    bool confirm_calibration();
    /// Has the next frame decoded in colour from the start.
    void expect_colour() { needs_colour_ = true; }
    /// Has the next frame searched, as after a pause in which the scene may have changed.
    void forget();

private:
    enum class State : std::uint8_t {
        searching,  ///< Each frame is decoded whole, and searched.
        idle,       ///< The platen is empty and known. Reduced frames are compared with `empty_platen_`.
        following,  ///< A usable hand was found, and `follower_` looks for it only where it was.
    };

    // Each of these two takes the next frame, and returns nothing if that frame must be searched.
    std::optional<AnalysedFrame> recognise_empty_platen();
    std::optional<AnalysedFrame> follow_hand(drivers::Decoding decoding);
    /// Searches `frame`, or the next frame if it is empty, and enters the state that the result calls for.
    AnalysedFrame search(cv::Mat frame, imaging::Conditions conditions, bool checks_colour);
    AnalysedFrame analyse_in_enough_colour(const cv::Mat& frame, const imaging::Conditions& conditions,
                                           bool checks_colour);
    /// Turns the result for something that is no hand into that for an empty platen.
    Sight judge(AnalysedFrame& searched);
    State learn_empty_platen(const imaging::Refusal& verdict);
    [[nodiscard]] drivers::Decoding whole_frame(const imaging::Conditions& conditions) const;
    [[nodiscard]] bool view_check_is_due() const;
    void update_calibration(const cv::Mat& frame);

    drivers::Camera* camera_;
    const CalibrationStore* calibrations_;
    const ReaderLease* lease_;
    bool delivers_pictures_;
    std::shared_ptr<PresenceJudge> judge_;
    std::optional<imaging::FrameMemory> memory_;

    // These are cached, because asking the camera for each frame would allocate.
    CalibrationStatus calibration_;
    cv::Size frame_size_;
    bool is_live_ = false;

    State state_ = State::searching;
    Sight sight_ = Sight::hand;
    bool needs_colour_ = false;
    EmptyPlatenMemory empty_platen_;
    HandFollower follower_;
};

}  // namespace handspan::daemon
