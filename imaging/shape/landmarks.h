#pragma once

#include <optional>

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The indices of the sharp convex turns of a clockwise, evenly spaced outline (k-curvature). A
/// `reach_factor` above 1 also finds wider tips.
FrameVector<int> find_tips(const Outline& outline, float reach_factor = 1);

struct Candidate {
    HandShape hand;
    float shape_deviation = 0;
};

/// Finds the run of tips that is most like a hand, or nothing if none has a hand's proportions. Fingers that
/// are not `usable` may have any shape, or be missing.
std::optional<Candidate> find_hand_shape(const Outline& outline, Fingers usable = five_fingers);

}  // namespace handspan::imaging
