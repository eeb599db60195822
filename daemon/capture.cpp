#include "daemon/capture.h"

#include "daemon/socket/parameters.h"
#include "imaging/report.h"
#include "proto/record/record_file.h"
#include "proto/text.h"
#include "proto/varlink/interface.h"

namespace handspan::daemon {

void capture(Service& service, const CallPointer& call) {
    using proto::ChainCode;
    using proto::Wrapper;
    const config::Settings& settings = service.settings;
    const Parameters parameters(*call, {"timeout_ms", "wrap", "fcc", "outline"});
    const std::chrono::milliseconds timeout(
        parameters.integer("timeout_ms", 1, varlink::max_timeout.count()).value_or(settings.timeout.count()));
    const auto wrapper = parameters.choice<Wrapper>("wrap", {{"tlv", Wrapper::tlv}, {"none", Wrapper::none}});
    const auto code =
        parameters.choice<ChainCode>("fcc", {{8, ChainCode::eight_way}, {4, ChainCode::four_way}});
    const bool with_outline = parameters.flag("outline").value_or(false);

    service.reader.lend(call, timeout, [settings, wrapper, code, with_outline](Turn& turn) {
        const imaging::Placement placement = turn.steady_hand(settings.steady_frames, with_outline);
        const proto::View view = view_of(placement, settings.reader, code);
        const auto now = std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());

        json::object reply = report_of(placement, view.hand);
        reply["record"] = proto::to_base64(write_record_file({{view}}, wrapper, {.created = now}));
        reply["source"] = name_of(settings.camera.source);
        if (with_outline) {
            reply["outline"] = imaging::report_of(placement.shape.outline);
        }
        return reply;
    });
}

}  // namespace handspan::daemon
