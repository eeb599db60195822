#pragma once

#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// Bridges the bites that rings, creases and painted nails take out of a clockwise, evenly spaced outline.
/// A ruler laid over a bite touches the outline on both sides; one laid across a gap between fingers cuts it.
Outline without_dents(Outline outline);

}  // namespace handspan::imaging
