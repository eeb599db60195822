#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "daemon/methods/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/replies/reply_fields.h"

namespace handspan::daemon::methods {
namespace {

/// The record's templates, measured on the fingers that both it and the reader have.
matching::Templates reference_in(ByteSpan record, const imaging::ReaderOptions& reader) try {
    const matching::Templates whole = matching::templates_in(record);
    imaging::ReaderOptions both = reader;
    both.impaired |= unmeasured_in(whole);
    check_enough_fingers(both);
    return both.usable().all() ? whole : matching::templates_in(record, ~both.usable());
} catch (const matching::UnusableRecord& error) {
    throw varlink::reader_error("BadRecord",
                                fmt::format("No hand can be compared with it: {}", error.what()));
}

json::object run_record_verification(CaptureSession& session, ByteSpan record,
                                     const config::Settings& settings, LastSkinVisibility& last_skin) {
    const matching::Templates reference = reference_in(record, session.reader());
    session.mark_impaired(unmeasured_in(reference));
    const auto has_pattern = [](const matching::HandTemplate& hand) { return hand.skin_pattern != nullptr; };
    if (settings.matching.skin_pattern && std::ranges::any_of(reference, has_pattern)) {
        session.require_skin_pattern(last_skin);
    }
    const matching::Sample probe = session.wait_for_hand().sample;
    const matching::Comparison comparison = compare(reference, {probe.measures}, *settings.matching.model);
    const double threshold = settings.matching.threshold;
    return report_of({comparison.score >= threshold, comparison, threshold}, probe, session.source());
}

}  // namespace

void verify_record(Service& service, const CallPointer& call) {
    const Parameters parameters(
        *call, {"record", "threshold", "timeout_ms", "outline", "lift_first", "impaired_fingers"});
    config::Settings settings = service.settings;
    settings.matching.threshold = threshold_in(parameters).value_or(settings.matching.threshold);
    service.reader.start(
        call, timeout_in(parameters, settings.timeout), session_options(settings, parameters),
        [text = parameters.required_text("record"), settings,
         &last_skin = service.last_skin](CaptureSession& session) {
            return run_record_verification(session, decoded_record(text), settings, last_skin);
        });
}

}  // namespace handspan::daemon::methods
