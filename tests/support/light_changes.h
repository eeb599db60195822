#pragma once

#include <vector>

#include "tests/support/camera_changes.h"

namespace handspan::tests {

/// Sun, shade, coloured lamps, flicker and ink. Unlike a camera's change, each is in one picture of a hand
/// and not in another. Where it falls depends on the photograph's seed.
const std::vector<CameraChange>& light_changes();

}  // namespace handspan::tests
