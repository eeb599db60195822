#pragma once

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// 0 for a typical hand's proportions, and 1 if all were at their limits. Nothing if one is beyond what hands
/// do.
std::optional<float> strangeness_of(const HandShape& hand);

}  // namespace handspan::imaging
