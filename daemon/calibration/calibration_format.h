#pragma once

#include "drivers/camera.h"
#include "imaging/calibration/calibrated_reader.h"
#include "proto/varlink/json.h"

namespace handspan::daemon {

/// All that is stored of one calibration.
struct Calibration {
    std::string camera_name;
    std::string mode;
    drivers::ControlOverrides held;  ///< With the camera's id.
    std::chrono::sys_seconds made;
    imaging::Observations seen;
};

json::value to_json(const Calibration& calibration);

/// Throws std::exception for anything that to_json() could not have written.
Calibration calibration_from(const json::value& stored);

}  // namespace handspan::daemon
