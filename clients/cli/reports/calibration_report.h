#pragma once

#include "proto/varlink/json.h"

namespace handspan::cli {

// Each takes the last reply to Calibrate.

bool passes_all(const json::object& reply);

/// For 80 columns.
std::string calibration_text(const json::object& reply);

/// It needs `report_pictures`.
std::string calibration_page(const json::object& reply);

}  // namespace handspan::cli
