#pragma once

#include <optional>

#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

/// Detects when a usable hand has kept still for a number of frames, and averages those frames.
class SteadyHandDetector {
public:
    explicit SteadyHandDetector(int frames_needed) : frames_needed_(frames_needed) {}

    /// Once the hand has kept still for long enough, returns the best frame's placement with the average of
    /// all the frames' normalised outlines.
    std::optional<imaging::Placement> add_frame(imaging::Analysis analysis);
    /// Reports that the placement just returned cannot be used. `hint` then takes the place of hold_still,
    /// until the hand moves.
    void refuse_rest(imaging::Hint hint) { hint_ = resting_hint_ = hint; }

    [[nodiscard]] imaging::Hint hint() const { return hint_; }
    [[nodiscard]] imaging::Fingers fingers() const { return fingers_; }
    /// The outline in the last frame, whether or not it was a usable hand.
    [[nodiscard]] const imaging::Outline& outline() const { return outline_; }

private:
    void add_refusal(imaging::Refusal refusal);
    void keep_outline(const imaging::Outline& normalised);

    int frames_needed_;
    int frames_ = 0;
    bool missed_hand_ = false;
    imaging::FrameVector<imaging::Finger> resting_fingers_;
    std::optional<imaging::Placement> best_;
    /// The first `frames_` are the normalised outlines of the current rest.
    imaging::FrameVector<imaging::Outline> normalised_;
    imaging::Hint resting_hint_ = imaging::Hint::hold_still;
    imaging::Hint hint_ = imaging::Hint::place_hand;
    imaging::Fingers fingers_;
    imaging::Outline outline_;
};

}  // namespace handspan::daemon
