#include "daemon/methods/methods.h"
#include "proto/varlink/interface.h"
#include "reports/imaging_json.h"

namespace handspan::daemon::methods {
namespace {

/// For a camera that is only starting.
constexpr std::chrono::seconds preview_grace{10};

json::object verdict_on(const imaging::Analysis& analysis) {
    if (const auto* refusal = std::get_if<imaging::Refusal>(&analysis)) {
        return reports::report_of(refusal->hint, refusal->off_pegs);
    }
    const auto& placement = std::get<imaging::Placement>(analysis);
    return {{"advice", placement.side ? "The hand is usable, from the side too." : "The hand is usable."},
            {"quality", placement.quality.overall}};
}

}  // namespace

void preview(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"duration_ms", "impaired_fingers"});
    const std::chrono::milliseconds duration(
        parameters.integer("duration_ms", 0, varlink::max_timeout.count())
            .value_or(call->request().more ? varlink::max_timeout.count() : 0));
    Turn::Options options = turn_options(service.settings, parameters);
    options.with_outline = options.with_picture = true;
    service.reader.lend(call, duration + preview_grace, options, [duration](Turn& turn) {
        const auto end = std::chrono::steady_clock::now() + duration;
        turn.camera().prompt(drivers::Prompt::hand);
        for (;;) {
            const auto [frame, analysis] = turn.look();
            if (std::chrono::steady_clock::now() >= end) {
                return turn.illustrated(verdict_on(analysis), frame, outline_in(analysis));
            }
            turn.show(verdict_on(analysis), frame, outline_in(analysis));
        }
    });
}

}  // namespace handspan::daemon::methods
