#include "daemon/recognition/recogniser.h"

#include "daemon/recognition/registry_wait.h"
#include "daemon/replies/reply_fields.h"

namespace handspan::daemon {

StoreWorker::LockedRegistry Recogniser::registry(CaptureSession& session) const {
    return wait_for_registry(session, *store_);
}

void Recogniser::prepare_verification(CaptureSession& session, const std::string& id) const {
    const StoreWorker::LockedRegistry locked = registry(session);
    const Subject subject = locked->verifiable(id);
    session.mark_impaired(unmeasured_in(subject.hands));
    if (locked->needs_skin_pattern(subject)) {
        session.require_skin_pattern(*last_skin_);
    }
}

void Recogniser::prepare_search(CaptureSession& session) const {
    const StoreWorker::LockedRegistry locked = registry(session);
    if (locked->search_needs_skin_pattern()) {
        session.require_skin_pattern(*last_skin_);
    }
    session.delay_until(locked->next_search());
}

json::object Recogniser::conclude(const CaptureSession& session, const Registry::MatchResult& result,
                                  const matching::Sample& probe) const {
    if (result.match) {
        store_->save_match(result.history_entry);
    }
    return report_of(result, probe, session.source());
}

}  // namespace handspan::daemon
