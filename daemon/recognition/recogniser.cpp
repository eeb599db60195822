#include "daemon/recognition/recogniser.h"

#include <algorithm>

#include "daemon/recognition/registry_wait.h"
#include "daemon/replies/reply_fields.h"
#include "daemon/store/files/store_error.h"

namespace handspan::daemon {

StoreWorker::LockedRegistry Recogniser::registry(CaptureSession& session) const {
    return wait_for_registry(session, *store_);
}

void Recogniser::prepare_verification(CaptureSession& session, const std::string& id) const {
    const StoreWorker::LockedRegistry locked = registry(session);
    const Subject subject = locked->verifiable(id);
    prepare_comparison(session, subject.hands, locked->score_options().outline_only);
}

void Recogniser::prepare_comparison(CaptureSession& session, const matching::Templates& enrolled,
                                    bool outline_only) const {
    session.mark_impaired(unmeasured_in(enrolled));
    if (!outline_only && std::ranges::any_of(enrolled, [](const matching::HandTemplate& hand) {
            return hand.skin_pattern != nullptr;
        })) {
        session.require_skin_pattern(*last_skin_);
    }
}

void Recogniser::prepare_search(CaptureSession& session) const {
    const StoreWorker::LockedRegistry locked = registry(session);
    if (locked->search_needs_skin_pattern()) {
        session.require_skin_pattern(*last_skin_);
    }
    locked->impostor_test();
    session.delay_until(locked->next_search());
}

matching::ScoreCorrection Recogniser::score_correction(CaptureSession& session) const try {
    return registry(session)->score_options().correction;
} catch (const StoreError&) {
    return {};
}

json::object Recogniser::conclude(const CaptureSession& session, const Registry::MatchResult& result,
                                  const matching::Sample& probe) const {
    if (result.match) {
        store_->save_match(result.history_entry);
    }
    return report_of(result, probe, session.source());
}

}  // namespace handspan::daemon
