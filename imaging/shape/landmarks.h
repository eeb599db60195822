#pragma once

#include <optional>

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The sharp convex turns of a clockwise, evenly spaced outline. `stretch` admits blunter ones.
FrameVector<int> find_tips(const Outline& outline, float stretch = 1);

struct Candidate {
    HandShape hand;
    float strangeness = 0;
};

/// The neighbouring tips that are most like a hand, if any have a hand's proportions. Fingers that are not
/// `sound` may have any shape, or be missing.
std::optional<Candidate> find_hand_shape(const Outline& outline, Fingers sound = five_fingers);

}  // namespace handspan::imaging
