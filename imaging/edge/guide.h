#pragma once

#include "imaging/outline/curve.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// A finger's edge has this many points to a finger's width.
constexpr float points_per_finger = 16;

/// The smoothing weight of a point that must stay where it is.
constexpr float pinned_weight = 1e4F;

/// A smooth line near a finger's true edge, from its rough edge. It passes over the bumps and dents that
/// objects and shadows leave, and keeps the rough edge's two ends. `width` is the hand's finger width.
Curve guide_along(const Curve& rough, const Finger& finger, float width);

/// The index of the point that is nearest to the fingertip.
int tip_index_in(const Curve& curve, const Finger& finger);

}  // namespace handspan::imaging
