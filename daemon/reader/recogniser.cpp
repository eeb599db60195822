#include "daemon/reader/recogniser.h"

#include <algorithm>

#include "daemon/replies/reply_fields.h"

namespace handspan::daemon {

void run_on_store(CaptureSession& session, StoreThread& store, const StoreThread::Job& job) {
    ReaderLease& lease = session.lease();
    lease.set_waits_for_store(true);
    const auto begin = [&](OpenStore& open) {
        job(open);
        lease.set_waits_for_store(false);
    };
    if (!store.run(begin, [&] { return lease.has_ended(); })) {
        throw CallCancelled();
    }
}

void Recogniser::prepare_verification(CaptureSession& session, const std::string& id) const {
    run_on_store(session, *store_, [&](OpenStore& open) {
        prepare_comparison(session, open.matcher.verifiable(id).hands,
                           open.gallery.score_options().outline_only);
    });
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
    run_on_store(session, *store_, [&](OpenStore& open) {
        // The options may take a new impostor test, which is best made before the hand is placed.
        if (const bool has_patterns = open.gallery.get().has_skin_patterns();
            !open.gallery.score_options().outline_only && has_patterns) {
            session.require_skin_pattern(*last_skin_);
        }
        session.delay_until(open.matcher.next_search());
    });
}

matching::ScoreCorrection Recogniser::score_correction(CaptureSession& session) const try {
    matching::ScoreCorrection correction;
    run_on_store(session, *store_,
                 [&](OpenStore& open) { correction = open.gallery.score_options().correction; });
    return correction;
} catch (const StoreError&) {
    session.lease().set_waits_for_store(false);
    return {};
}

json::object Recogniser::decide(CaptureSession& session, const matching::Sample& probe,
                                const std::function<MatchResult(Matcher&)>& match) const {
    MatchResult result;
    run_on_store(session, *store_, [&](OpenStore& open) { result = match(open.matcher); });
    if (result.match) {
        store_->save_matches();
    }
    return report_of(result, probe, session.source());
}

}  // namespace handspan::daemon
