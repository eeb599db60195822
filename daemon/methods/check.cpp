#include "daemon/methods/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/methods/store_access.h"
#include "daemon/system/clock.h"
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
    answer_from_store(service, call, [state = service.store.state()](Registry& registry) {
        json::array findings = store_findings(registry.check(), state, now());
        if (registry.retention().is_in_use()) {
            findings.push_back(retention_finding(registry.retention(), registry.fleet_status()));
        }
        return json::object{{"findings", findings}};
    });
}

}  // namespace handspan::daemon::methods
