#include <chrono>
#include <variant>

#include "daemon/call/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/replies/reply_fields.h"
#include "proto/varlink/interface.h"

namespace handspan::daemon::methods {
namespace {

/// Added to the preview's duration to make its deadline, because the camera may still be starting.
constexpr std::chrono::seconds preview_grace{10};

Progress progress_of(const imaging::Analysis& analysis) {
    if (const auto* refusal = std::get_if<imaging::Refusal>(&analysis)) {
        return {.hint = refusal->hint, .fingers = refusal->fingers};
    }
    const auto& placement = std::get<imaging::Placement>(analysis);
    return {.advice = placement.side ? "The hand is usable, from the side too." : "The hand is usable.",
            .quality = placement.quality.overall};
}

json::object run_preview(CaptureSession& session, std::chrono::milliseconds duration) {
    const auto end = std::chrono::steady_clock::now() + duration;
    session.camera().prompt(drivers::Prompt::hand);
    for (;;) {
        const auto [frame, analysis] = session.analyser().analyse_next_frame(session.reader().usable());
        if (std::chrono::steady_clock::now() >= end) {
            return report_of(progress_of(analysis),
                             session.progress().live_view(frame, outline_in(analysis)));
        }
        session.progress().report(progress_of(analysis), frame, outline_in(analysis));
    }
}

}  // namespace

void preview(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"duration_ms", "impaired_fingers", "picture_side"});
    const std::chrono::milliseconds duration(
        parameters.integer("duration_ms", 0, varlink::max_timeout.count())
            .value_or(call->request().more ? varlink::max_timeout.count() : 0));
    CaptureSession::Options options = session_options(service.settings, parameters);
    options.with_outline = options.with_picture = true;
    service.reader.start(call, duration + preview_grace, options,
                         [duration](CaptureSession& session) { return run_preview(session, duration); });
}

}  // namespace handspan::daemon::methods
