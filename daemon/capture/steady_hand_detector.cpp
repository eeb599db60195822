#include "daemon/capture/steady_hand_detector.h"

#include <algorithm>
#include <iterator>
#include <optional>
#include <utility>
#include <variant>

#include "imaging/pipeline/average.h"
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
    fingers_.reset();
    outline_ = placement.shape.outline;

    // Movement is measured from the first still frame, not from the previous one, so that a slow drift counts
    // too.
    const float allowed = imaging::tuning::max_resting_shift * placement.shape.finger_width();
    const auto stayed = [=](const Finger& a, const Finger& b) {
        return imaging::length_of(a.tip - b.tip) < allowed;
    };
    const bool has_moved = !std::ranges::equal(placement.shape.usable_fingers(), resting_fingers_, stayed);
    resting_hint_ = has_moved ? Hint::hold_still : resting_hint_;
    hint_ = resting_hint_;
    if (!best_ || has_moved) {
        resting_fingers_ = placement.shape.usable_fingers();
        best_.reset();
        frames_ = 0;
    }
    keep_outline(placement.normalised.outline);
    if (!best_ || placement.quality.overall > best_->quality.overall) {
        best_ = std::move(placement);
    }
    if (++frames_ < frames_needed_) {
        return std::nullopt;
    }
    best_->normalised.outline =
        imaging::averaged(best_->normalised.outline, normalised_, best_->shape.finger_width());
    return std::exchange(best_, std::nullopt);
}

void SteadyHandDetector::keep_outline(const imaging::Outline& normalised) {
    // Room for a whole rest is reserved at once, so that later frames allocate nothing.
    while (std::ssize(normalised_) < frames_needed_) {
        normalised_.emplace_back().reserve(2 * normalised.size());
    }
    normalised_[frames_] = normalised;
}

void SteadyHandDetector::add_refusal(imaging::Refusal refusal) {
    // Infrared cameras light every other frame, so a single frame without a hand is ignored.
    const bool missed = shows_no_hand(refusal.hint);
    if (!std::exchange(missed_hand_, missed) && missed) {
        return;
    }
    best_.reset();
    resting_hint_ = Hint::hold_still;
    hint_ = refusal.hint;
    fingers_ = refusal.fingers;
    outline_ = std::move(refusal.outline);
}

}  // namespace handspan::daemon
