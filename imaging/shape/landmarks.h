#pragma once

#include <optional>

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The sharp convex turns of a clockwise, evenly spaced outline.
std::vector<int> find_tips(const Outline& outline);

struct Candidate {
    HandShape hand;
    float strangeness = 0;  ///< 0 for a typical hand's proportions, and 1 if all were at their limits.
};

/// The five neighbouring tips that are most like a hand, if any have a hand's proportions.
std::optional<Candidate> find_hand_shape(const Outline& outline, const std::vector<int>& tips);

}  // namespace handspan::imaging
