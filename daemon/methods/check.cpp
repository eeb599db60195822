#include "daemon/call/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/technician/calibration_steps.h"
#include "daemon/technician/platen_checks.h"
#include "daemon/technician/store_checks.h"

namespace handspan::daemon::methods {

void check_platen(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"board", "outline", "picture", "picture_side"});
    const SkinVisibility skin =
        service.settings.matching.skin_pattern ? service.last_skin.load() : SkinVisibility::not_needed;
    service.reader.start(
        call, 2 * step_timeout, session_options(service.settings, parameters),
        [&calibrations = service.calibrations, skin,
         board = parameters.flag("board").value_or(false)](CaptureSession& session) {
            return json::object{
                {"findings", board ? board_findings(session) : platen_findings(session, calibrations, skin)}};
        });
}

void check_store(Service& service, const CallPointer& call) {
    const Parameters none(*call, {});
    service.store_calls.answer(
        call,
        [state = service.store.state(), names = service.rights.allows(call->peer(), enrollers)](
            OpenStore& open) { return json::object{{"findings", store_findings(open, state, names)}}; });
}

}  // namespace handspan::daemon::methods
