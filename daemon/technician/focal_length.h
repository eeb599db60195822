#pragma once

#include <vector>

#include "imaging/calibration/lens/board.h"
#include "imaging/calibration/lens/lens.h"

namespace handspan::daemon {

/// The focal length with which the views were taken, divided by that of `lens`. The views must show the board
/// tilted against the camera: a flat board looks the same through a longer lens from further away.
double focal_length_ratio(const imaging::Lens& lens, const imaging::Board& board,
                          const std::vector<imaging::Corners>& views);

}  // namespace handspan::daemon
