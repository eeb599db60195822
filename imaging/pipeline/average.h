#pragma once

#include <span>

#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// Averages the normalised outlines of one resting hand. Each point of `best` moves along its normal by a
/// robust mean of its distances to `frames`, which include `best` itself. The cut at the wrist stays straight
/// and in its place. `finger_width` is in the outlines' unit.
Outline averaged(const Outline& best, std::span<const Outline> frames, float finger_width);

}  // namespace handspan::imaging
