#include "daemon/methods/methods.h"
#include "imaging/report.h"
#include "proto/text.h"

namespace handspan::daemon::methods {

void capture(Service& service, const CallPointer& call) {
    using proto::ChainCode;
    const Parameters parameters(*call, {"timeout_ms", "wrap", "fcc", "outline", "impaired_fingers"});
    const proto::Wrapper wrapper = wrapper_in(parameters);
    const auto code =
        parameters.choice<ChainCode>("fcc", {{8, ChainCode::eight_way}, {4, ChainCode::four_way}});
    const bool with_outline = parameters.flag("outline").value_or(false);

    lend_reader(
        service, call, parameters, 1, [settings = service.settings, wrapper, code, with_outline](Turn& turn) {
            const imaging::Placement placement = turn.steady_hand();
            const proto::HandRecord record = {views_of(placement, turn.reader(), code)};

            json::object reply = imaging::report_of(placement, record.views[0].hand);
            reply["calibrated"] = placement.optics.has_value();
            reply["record"] = proto::to_base64(write_record_file(record, wrapper, {.created = now()}));
            reply["source"] = name_of(settings.camera.source);
            if (with_outline) {
                reply["outline"] = imaging::report_of(placement.shape.outline);
            }
            return reply;
        });
}

}  // namespace handspan::daemon::methods
