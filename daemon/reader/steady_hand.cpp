#include "daemon/reader/steady_hand.h"

#include <algorithm>

#include "imaging/tuning.h"

namespace handspan::daemon {

using imaging::Finger;
using imaging::Hint;

std::optional<imaging::Placement> SteadyHand::see(imaging::Analysis analysis) {
    if (auto* refusal = std::get_if<imaging::Refusal>(&analysis)) {
        see_refusal(std::move(*refusal));
        return std::nullopt;
    }
    auto& placement = std::get<imaging::Placement>(analysis);
    missed_hand_ = false;
    hint_ = Hint::hold_still;
    off_pegs_.reset();
    outline_ = placement.shape.outline;

    // Against the first frame of the rest and not the last, so that a slow drift counts too.
    const float allowed = imaging::tuning::max_resting_shift * placement.shape.finger_width();
    const auto stayed = [=](const Finger& a, const Finger& b) {
        return imaging::length_of(a.tip - b.tip) < allowed;
    };
    if (!best_ || !std::ranges::equal(placement.shape.usable_fingers(), resting_fingers_, stayed)) {
        resting_fingers_ = placement.shape.usable_fingers();
        best_.reset();
        frames_ = 0;
    }
    if (!best_ || placement.quality.overall > best_->quality.overall) {
        best_ = std::move(placement);
    }
    return ++frames_ < frames_needed_ ? std::nullopt : std::exchange(best_, std::nullopt);
}

void SteadyHand::see_refusal(imaging::Refusal refusal) {
    // Infrared cameras light every other frame, so a single one without a hand says nothing.
    const bool missed = shows_no_hand(refusal.hint);
    if (!std::exchange(missed_hand_, missed) && missed) {
        return;
    }
    best_.reset();
    hint_ = refusal.hint;
    off_pegs_ = refusal.off_pegs;
    outline_ = std::move(refusal.outline);
}

}  // namespace handspan::daemon
