#pragma once

#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

/// Watches frame after frame until a usable hand has rested, and keeps the best frame of the rest.
class SteadyHand {
public:
    explicit SteadyHand(int frames_needed) : frames_needed_(frames_needed) {}

    /// Returns the placement once it is steady.
    std::optional<imaging::Placement> see(imaging::Analysis analysis);

    [[nodiscard]] imaging::Hint hint() const { return hint_; }
    [[nodiscard]] imaging::Fingers off_pegs() const { return off_pegs_; }
    /// Of what was last seen, usable or not.
    [[nodiscard]] const imaging::Outline& outline() const { return outline_; }

private:
    void see_refusal(imaging::Refusal refusal);

    int frames_needed_;
    int frames_ = 0;
    bool missed_hand_ = false;
    imaging::FrameVector<imaging::Finger> resting_fingers_;
    std::optional<imaging::Placement> best_;
    imaging::Hint hint_ = imaging::Hint::place_hand;
    imaging::Fingers off_pegs_;
    imaging::Outline outline_;
};

}  // namespace handspan::daemon
