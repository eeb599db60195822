#pragma once

#include "imaging/shape/hand.h"

// Typical parts in place of those that cannot be measured, so that pose, cut and yardsticks need no special
// cases. They never reach a silhouette or a template. Each step needs the one before.
namespace handspan::imaging {

/// Axes and widths.
void stand_in_shafts(HandShape& hand);
void stand_in_webs(HandShape& hand);
/// Tips and lengths.
void stand_in_tips(HandShape& hand);

}  // namespace handspan::imaging
