#include <string>

#include "daemon/methods/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/methods/store_access.h"

namespace handspan::daemon::methods {
namespace {

json::object match_reply(const Registry::MatchResult& result, const matching::Sample& probe,
                         drivers::Source source) {
    return {{"match", result.match},
            {"score", result.comparison.score},
            {"threshold", result.threshold},
            {"shape_only", result.comparison.shape_only || probe.measures.has_size == 0},
            {"skin_pattern", result.comparison.skin_pattern},
            {"subject", proto::or_null(result.subject)},
            {"hand", name_of(probe.views[0].hand)},
            {"quality", probe.views[0].quality},
            {"source", name_of(source)}};
}

json::object finish_match(const Registry::MatchResult& result, const matching::Sample& probe,
                          StoreWorker& store, drivers::Source source) {
    if (result.history_entry) {
        store.add_to_history(*result.history_entry);
    }
    return match_reply(result, probe, source);
}

json::object run_verification(CaptureSession& session, StoreWorker& store, LastSkinVisibility& last_skin,
                              const std::string& id, drivers::Source source) {
    {
        const StoreWorker::LockedRegistry registry = wait_for_registry(session, store);
        const Subject subject = registry->verifiable(id);
        session.mark_impaired(unmeasured_in(subject.hands));
        if (registry->needs_skin_pattern(subject)) {
            session.require_skin_pattern(last_skin);
        }
    }
    check_enough_fingers(session.reader());
    const matching::Sample probe = session.wait_for_hand().sample;
    const StoreWorker::LockedRegistry registry = wait_for_registry(session, store);
    session.commit();
    return finish_match(registry->verify(id, probe), probe, store, source);
}

json::object run_identification(CaptureSession& session, StoreWorker& store, LastSkinVisibility& last_skin,
                                drivers::Source source) {
    if (wait_for_registry(session, store)->search_needs_skin_pattern()) {
        session.require_skin_pattern(last_skin);
    }
    const matching::Sample probe = session.wait_for_hand().sample;
    const StoreWorker::LockedRegistry registry = wait_for_registry(session, store);
    session.commit();
    return finish_match(registry->identify(probe), probe, store, source);
}

}  // namespace

void verify(Service& service, const CallPointer& call) {
    const Parameters parameters(*call,
                                {"subject", "timeout_ms", "outline", "lift_first", "impaired_fingers"});
    const config::Settings& settings = service.settings;
    const std::string id = subject_in(parameters);
    service.reader.start(
        call, timeout_in(parameters, settings.timeout), session_options(settings, parameters),
        [&store = service.store, &last_skin = service.last_skin, id, source = settings.camera.source](
            CaptureSession& session) { return run_verification(session, store, last_skin, id, source); });
}

void identify(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"timeout_ms", "outline", "lift_first", "impaired_fingers"});
    const config::Settings& settings = service.settings;
    service.reader.start(
        call, timeout_in(parameters, settings.timeout), session_options(settings, parameters),
        [&store = service.store, &last_skin = service.last_skin, source = settings.camera.source](
            CaptureSession& session) { return run_identification(session, store, last_skin, source); });
}

}  // namespace handspan::daemon::methods
