#include "drivers/sim/simulated_person.h"

#include <algorithm>
#include <array>
#include <span>

#include "drivers/virtual_camera.h"

namespace handspan::drivers {
namespace {

struct Pace {
    /// How far the hand is from its resting place in each frame while it slides in. The steps are too long to
    /// count as a rest.
    std::span<const float> slide_mm;
    int withdrawing_frames;  ///< The hand goes back along this much of the slide, and then vanishes.
    int placed_frames;       ///< How long a person stays who comes and goes.
    int away_frames;
};

constexpr auto quick_slide_mm = std::to_array<float>({14, 5});
constexpr auto human_slide_mm = std::to_array<float>({150, 125, 102, 82, 64, 49, 36, 26, 18, 12, 7, 3});
constexpr auto restless_mm = std::to_array<float>({0, 3, 6, 3});

Pace pace_of(const Direction& direction) {
    return direction.human_pace
               ? Pace{human_slide_mm, human_slide_mm.size(), 3 * VirtualCamera::frames_per_second,
                      VirtualCamera::frames_per_second}
               : Pace{quick_slide_mm, 0, VirtualCamera::placed_frames, VirtualCamera::lifted_frames};
}

}  // namespace

void SimulatedPerson::direct(const Direction& direction) {
    direction_ = direction;
    const bool leaves = direction.present == false || number() != pose_.person;
    offers_left_ = offers_left_ && !leaves;
    must_lift_ = must_lift_ || leaves || direction.left_hand.value_or(pose_.left_hand) != pose_.left_hand;
}

void SimulatedPerson::prompt(Prompt prompt) {
    prompt_ = prompt;
    if (prompt == Prompt::other_hand) {
        offers_left_ = !pose_.left_hand;
    }
    if (direction_.present == true) {
        return;
    }
    offers_left_ = offers_left_ && prompt != Prompt::nothing;
    // No frames are taken between calls, so even a slow person has gone by the next one.
    if (!direction_.human_pace || prompt == Prompt::nothing) {
        start(Motion::away);
        frames_to_wait_ = direction_.human_pace ? frames_away() : 0;
    }
}

bool SimulatedPerson::wants_hand_down() const {
    if (direction_.present) {
        return *direction_.present && prompt_ != Prompt::lift;
    }
    return asks_for_hand(prompt_) && (motion_ == Motion::away || frame_ < pace_of(direction_).placed_frames);
}

/// A directed person stays away a little longer, so that the lift is seen even if another call takes some of
/// its frames.
int SimulatedPerson::frames_away() const {
    return pace_of(direction_).away_frames + (direction_.present ? VirtualCamera::lifted_frames : 0);
}

void SimulatedPerson::start(Motion motion) {
    motion_ = motion;
    frame_ = 0;
}

void SimulatedPerson::advance() {
    ++frame_;
    if (motion_ == Motion::placing && (must_lift_ || !wants_hand_down())) {
        start(Motion::withdrawing);
    }
    if (motion_ == Motion::withdrawing && frame_ >= pace_of(direction_).withdrawing_frames) {
        start(Motion::away);
        frames_to_wait_ = frames_away();
    }
    if (motion_ == Motion::away && frames_to_wait_ > 0) {
        --frames_to_wait_;
    } else if (motion_ == Motion::away && wants_hand_down()) {
        start(Motion::placing);
        must_lift_ = false;
        pose_ = {number(), pose_.placement + 1, direction_.left_hand.value_or(offers_left_)};
    }
}

std::optional<HandPose> SimulatedPerson::next_pose() {
    advance();
    if (motion_ == Motion::away) {
        return std::nullopt;
    }
    const std::span<const float> slide_mm = pace_of(direction_).slide_mm;
    pose_.fingers_closed = direction_.fingers_closed;
    if (motion_ == Motion::withdrawing) {
        pose_.withdrawn_mm = std::max(pose_.withdrawn_mm + 3, slide_mm[slide_mm.size() - 1 - frame_]);
    } else if (frame_ < std::ssize(slide_mm)) {
        pose_.withdrawn_mm = slide_mm[frame_];
    } else {
        pose_.withdrawn_mm = direction_.restless ? restless_mm.at(frame_ % restless_mm.size()) : 0;
    }
    return pose_;
}

}  // namespace handspan::drivers
