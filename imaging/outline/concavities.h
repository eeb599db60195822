#pragma once

#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// Bridges the small concavities that rings, creases and painted nails leave in a clockwise, evenly spaced
/// outline. The chord across such a concavity stays outside the outline when it is extended both ways. A
/// chord across the gap between two fingers does not, so those gaps are kept.
Outline bridge_concavities(Outline outline);

}  // namespace handspan::imaging
