#include <string>

#include "daemon/call/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/reader/recogniser.h"

namespace handspan::daemon::methods {
namespace {

json::object run_verification(CaptureSession& session, const Recogniser& recogniser, const std::string& id) {
    recogniser.prepare_verification(session, id);
    check_enough_fingers(session.reader());
    const matching::Sample probe = session.wait_for_hand().sample;
    return recogniser.decide(session, probe, [&](Matcher& matcher) {
        session.commit();
        return matcher.verify(id, probe);
    });
}

json::object run_identification(CaptureSession& session, const Recogniser& recogniser) {
    recogniser.prepare_search(session);
    const matching::Sample probe = session.wait_for_hand().sample;
    return recogniser.decide(session, probe, [&](Matcher& matcher) {
        session.commit();
        return matcher.identify(probe);
    });
}

}  // namespace

void verify(Service& service, const CallPointer& call) {
    const Parameters parameters(*call,
                                {"subject", "timeout_ms", "outline", "lift_first", "impaired_fingers"});
    const config::Settings& settings = service.settings;
    const std::string id = subject_in(parameters);
    service.reader.start(call, timeout_in(parameters, settings.timeout),
                         session_options(settings, parameters),
                         [recogniser = service.recogniser(), id](CaptureSession& session) {
                             return run_verification(session, recogniser, id);
                         });
}

void identify(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"timeout_ms", "outline", "lift_first", "impaired_fingers"});
    const config::Settings& settings = service.settings;
    service.reader.start(call, timeout_in(parameters, settings.timeout),
                         session_options(settings, parameters),
                         [recogniser = service.recogniser()](CaptureSession& session) {
                             return run_identification(session, recogniser);
                         });
}

}  // namespace handspan::daemon::methods
