#pragma once

#include <optional>

#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

/// Detects when a usable hand has kept still for a number of frames, and picks the best of those frames.
class SteadyHandDetector {
public:
    explicit SteadyHandDetector(int frames_needed) : frames_needed_(frames_needed) {}

    /// Returns the best placement once the hand has kept still for long enough.
    std::optional<imaging::Placement> add_frame(imaging::Analysis analysis);

    [[nodiscard]] imaging::Hint hint() const { return hint_; }
    [[nodiscard]] imaging::Fingers fingers() const { return fingers_; }
    /// The outline in the last frame, whether or not it was a usable hand.
    [[nodiscard]] const imaging::Outline& outline() const { return outline_; }

private:
    void add_refusal(imaging::Refusal refusal);

    int frames_needed_;
    int frames_ = 0;
    bool missed_hand_ = false;
    imaging::FrameVector<imaging::Finger> resting_fingers_;
    std::optional<imaging::Placement> best_;
    imaging::Hint hint_ = imaging::Hint::place_hand;
    imaging::Fingers fingers_;
    imaging::Outline outline_;
};

}  // namespace handspan::daemon
