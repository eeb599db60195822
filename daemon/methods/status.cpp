#include <optional>

#include "daemon/call/parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/replies/reply_fields.h"
#include "reports/imaging_json.h"

namespace handspan::daemon::methods {
namespace {

json::object camera_report(const drivers::CameraStatus& camera) {
    using proto::or_null;
    json::array controls;
    for (const drivers::ControlStatus& control : camera.controls) {
        controls.push_back({{"name", control.name},
                            {"value", or_null(control.value)},
                            {"min", or_null(control.min)},
                            {"max", or_null(control.max)},
                            {"automatic", control.automatic}});
    }
    return {{"state", name_of(camera.state)},
            {"message", or_null(camera.message)},
            {"name", or_null(camera.name)},
            {"mode", or_null(camera.mode)},
            {"good_frames", camera.good_frames},
            {"dropped_frames", camera.dropped_frames},
            {"controls", controls}};
}

}  // namespace

void status(Service& service, const CallPointer& call) {
    const Parameters none(*call, {});
    const drivers::CameraStatus camera = service.reader.camera_status();
    const CalibrationStatus calibration = service.calibrations.status(camera);
    const std::optional<double> ppcm =
        calibration.reader != nullptr ? calibration.reader->ppcm() : service.settings.reader.ppcm;
    call->answer({{{"version", HANDSPAN_VERSION},
                   {"source", name_of(service.settings.camera.source)},
                   {"camera", camera_report(camera)},
                   {"busy", service.reader.busy()},
                   {"calibrating", service.reader.calibrating()},
                   {"calibration", report_of(calibration)},
                   {"simd", proto::simd_target()},
                   {"side", name_of(service.settings.reader.side)},
                   {"ppcm", proto::or_null(ppcm)},
                   {"fingers", reports::names_of(service.settings.reader.imaged)},
                   {"vascular", service.settings.vascular.illumination != 0 && calibration.reader != nullptr},
                   {"signing_key", proto::or_null(service.signing_key.public_pem())}}});
}

}  // namespace handspan::daemon::methods
