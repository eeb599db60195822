#include "drivers/factory/open_camera.h"

#include "drivers/live/live_camera.h"
#include "drivers/replay_camera.h"
#include "drivers/usb/usb_backend.h"

namespace handspan::drivers {

std::unique_ptr<Camera> open_camera(const CameraSpec& spec, const live::Options& options,
                                    const Simulation& simulation, const CameraLog& log) {
    if (spec.source == Source::replay) {
        return std::make_unique<ReplayCamera>(spec.replay_path);
    }
    if (spec.source == Source::sim) {
        return std::make_unique<SimulatedCamera>(spec.seed, simulation);
    }
    return std::make_unique<live::LiveCamera>(usb::make_backend(spec), options, log);
}

}  // namespace handspan::drivers
