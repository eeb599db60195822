#pragma once

#include <string>

#include "proto/varlink/json.h"

namespace handspan::cli {

// Each function takes the final reply of a Calibrate call.

bool passes_all(const json::object& reply);

/// The table of checks and its advice, for a terminal of 80 columns.
std::string calibration_text(const json::object& reply);

/// A self-contained HTML report. The call must have asked for `report_pictures`.
std::string calibration_page(const json::object& reply);

/// The side, and why the step hand changed nothing, if it did not.
std::string orientation_text(const json::object& reply);

}  // namespace handspan::cli
