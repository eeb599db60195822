#pragma once

#include "daemon/reader/turn.h"

namespace handspan::daemon {

/// The interface's Findings about light, dirt and drift, from the empty platen.
json::array platen_findings(Turn& turn, const Calibrations& calibrations);

/// The one about drift, from the board of the calibration lying flat.
json::array board_findings(Turn& turn);

}  // namespace handspan::daemon
