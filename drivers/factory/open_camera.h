#pragma once

#include <memory>

#include "drivers/camera.h"
#include "drivers/camera_spec.h"
#include "drivers/live/options.h"
#include "drivers/sim/simulated_camera.h"

namespace handspan::drivers {

/// Opens the back end that `spec` names. A streaming source always opens, and reports its faults in its
/// status.
std::unique_ptr<Camera> open_camera(const CameraSpec& spec, const live::Options& options,
                                    const Simulation& simulation, const CameraLog& log);

}  // namespace handspan::drivers
