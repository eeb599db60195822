#include "drivers/factory/open_camera.h"

#include "drivers/live/live_camera.h"
#include "drivers/replay_camera.h"
#include "drivers/stream/stream_camera.h"
#include "drivers/usb/usb_backend.h"
#include "drivers/v4l2/v4l2_backend.h"

namespace handspan::drivers {

std::unique_ptr<Camera> open_camera(const CameraSpec& spec, const live::Options& options,
                                    const Simulation& simulation, const CameraLog& log) {
    if (spec.source == Source::replay) {
        return std::make_unique<ReplayCamera>(spec.path, log);
    }
    if (spec.source == Source::sim) {
        return std::make_unique<SimulatedCamera>(spec.seed, simulation);
    }
    if (spec.source == Source::stream) {
        return std::make_unique<stream::StreamCamera>(spec.path, options, log);
    }
    return std::make_unique<live::LiveCamera>(
        spec.source, spec.source == Source::v4l2 ? v4l2::make_backend(spec.path) : usb::make_backend(spec),
        options, log);
}

}  // namespace handspan::drivers
