#include "daemon/call/parameters.h"
#include "daemon/methods/methods.h"

namespace handspan::daemon::methods {

void watch(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"identify", "outline"});
    const Watchers::Options options = {.identify = parameters.flag("identify").value_or(false),
                                       .outline = parameters.flag("outline").value_or(false)};
    if (!call->request().more || call->request().oneway) {
        throw varlink::service_error(
            "ExpectedMore", "method", call->request().method,
            R"(Watch streams its events. Call it with "more": true, and without "oneway".)");
    }
    service.watchers.add(call, options);
}

}  // namespace handspan::daemon::methods
