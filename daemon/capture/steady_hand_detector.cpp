#include "daemon/capture/steady_hand_detector.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <variant>

#include "imaging/tuning.h"

namespace handspan::daemon {

using imaging::Finger;
using imaging::Hint;

std::optional<imaging::Placement> SteadyHandDetector::add_frame(imaging::Analysis analysis) {
    if (auto* refusal = std::get_if<imaging::Refusal>(&analysis)) {
        add_refusal(std::move(*refusal));
        return std::nullopt;
    }
    auto& placement = std::get<imaging::Placement>(analysis);
    missed_hand_ = false;
    hint_ = Hint::hold_still;
    fingers_.reset();
    outline_ = placement.shape.outline;

    // Movement is measured from the first still frame, not from the previous one, so that a slow drift counts
    // too.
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

void SteadyHandDetector::add_refusal(imaging::Refusal refusal) {
    // Infrared cameras light every other frame, so a single frame without a hand is ignored.
    const bool missed = shows_no_hand(refusal.hint);
    if (!std::exchange(missed_hand_, missed) && missed) {
        return;
    }
    best_.reset();
    hint_ = refusal.hint;
    fingers_ = refusal.fingers;
    outline_ = std::move(refusal.outline);
}

}  // namespace handspan::daemon
