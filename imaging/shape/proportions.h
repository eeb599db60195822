#pragma once

#include <optional>

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// How far a hand's proportions are from typical ones: 0 for a typical hand, and 1 if all are at their
/// limits. Returns nothing if any proportion is beyond its limits.
std::optional<float> shape_deviation_of(const HandShape& hand);

}  // namespace handspan::imaging
