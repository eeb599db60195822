#pragma once

#include <chrono>
#include <string>

#include "drivers/camera.h"
#include "imaging/calibration/calibrated_reader.h"
#include "proto/varlink/json.h"

namespace handspan::daemon {

/// One calibration, as calibration.json stores it.
struct Calibration {
    std::string camera_name;
    std::string mode;
    drivers::ControlOverrides controls;  ///< The camera's id, and the values at which its controls are fixed.
    std::chrono::sys_seconds made;
    imaging::Observations seen;  ///< What the steps measured: the lens, the flat board and the empty platen.
};

json::value to_json(const Calibration& calibration);

/// Throws std::exception for anything that to_json() could not have written.
Calibration calibration_from(const json::value& stored);

}  // namespace handspan::daemon
