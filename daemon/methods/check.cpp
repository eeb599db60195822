#include "daemon/calibration/health.h"
#include "daemon/calibration/steps.h"
#include "daemon/methods/methods.h"
#include "proto/varlink/finding.h"

namespace handspan::daemon::methods {
namespace {

/// Some thousands of enrolments, and room for the log.
constexpr std::uintmax_t min_free_mib = 64;

json::object store_finding(Registry& registry, const std::filesystem::path& state) {
    if (const std::size_t damaged = registry.check(); damaged > 0) {
        return proto::finding("store", "failed", "Damaged enrolments: " + std::to_string(damaged) + ".",
                              "`handspan list` shows them. Enroll or import them again.");
    }
    std::error_code unknown;
    const std::uintmax_t free_mib = std::filesystem::space(state, unknown).available >> 20;
    const std::string detail = "It is sound, and its disk has " + std::to_string(free_mib) + " MiB free.";
    return free_mib < min_free_mib ? proto::finding("store", "warning", detail, "Make room on that disk.")
                                   : proto::finding("store", "ok", detail);
}

}  // namespace

void check_platen(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"board", "outline", "picture"});
    service.reader.lend(
        call, 2 * step_patience, turn_options(service.settings, parameters),
        [&calibrations = service.calibrations, board = parameters.flag("board").value_or(false)](Turn& turn) {
            return json::object{
                {"findings", board ? board_findings(turn) : platen_findings(turn, calibrations)}};
        });
}

void check_store(Service& service, const CallPointer& call) {
    const Parameters none(*call, {});
    service.clerk.answer(call, [state = service.clerk.state()](Registry& registry) {
        return json::object{{"findings", json::array({store_finding(registry, state)})}};
    });
}

}  // namespace handspan::daemon::methods
