#include <fmt/format.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <system_error>

#include "daemon/maintenance/calibration_steps.h"
#include "daemon/maintenance/platen_checks.h"
#include "daemon/methods/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/methods/store_access.h"
#include "proto/varlink/finding.h"

namespace handspan::daemon::methods {
namespace {

/// Room for some thousands of enrolments and for SQLite's write-ahead log.
constexpr std::uintmax_t min_free_mib = 64;

json::object store_finding(Registry& registry, const std::filesystem::path& state) {
    if (const std::size_t damaged = registry.check(); damaged > 0) {
        return proto::finding("store", "failed", fmt::format("Damaged enrolments: {}.", damaged),
                              "`handspan list` shows them. Enroll or import them again.");
    }
    std::error_code unknown;
    const std::uintmax_t free_mib = std::filesystem::space(state, unknown).available >> 20;
    const std::string detail = fmt::format("It is intact, and its disk has {} MiB free.", free_mib);
    return free_mib < min_free_mib ? proto::finding("store", "warning", detail, "Make room on that disk.")
                                   : proto::finding("store", "ok", detail);
}

}  // namespace

void check_platen(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"board", "outline", "picture"});
    service.reader.start(
        call, 2 * step_timeout, session_options(service.settings, parameters),
        [&calibrations = service.calibrations,
         board = parameters.flag("board").value_or(false)](CaptureSession& session) {
            return json::object{
                {"findings", board ? board_findings(session) : platen_findings(session, calibrations)}};
        });
}

void check_store(Service& service, const CallPointer& call) {
    const Parameters none(*call, {});
    answer_from_store(service, call, [state = service.store.state()](Registry& registry) {
        return json::object{{"findings", json::array({store_finding(registry, state)})}};
    });
}

}  // namespace handspan::daemon::methods
