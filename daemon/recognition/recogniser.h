#pragma once

#include <string>

#include "daemon/capture/capture_session.h"
#include "daemon/store/store_worker.h"
#include "proto/varlink/json.h"

namespace handspan::daemon {

/// Matches a session's hands against the store, on the imaging thread. Each function that takes a session
/// waits for the registry, and throws as wait_for_registry() does.
class Recogniser {
public:
    Recogniser(StoreWorker& store, LastSkinVisibility& last_skin) : store_(&store), last_skin_(&last_skin) {}

    /// Has the session ask for the fingers and the skin pattern that the subject needs. Throws if the subject
    /// cannot be verified.
    void prepare_verification(CaptureSession& session, const std::string& id) const;
    /// The same for any enrolled hands. It does not use the registry.
    void prepare_comparison(CaptureSession& session, const matching::Templates& enrolled,
                            bool outline_only) const;
    /// Has the session ask for a skin pattern if the search needs one, and wait after a run of failures.
    void prepare_search(CaptureSession& session) const;

    /// For a comparison that needs no enrolment from the store. Without a store, there is no correction.
    [[nodiscard]] matching::ScoreCorrection score_correction(CaptureSession& session) const;

    /// Queues a match for its subject's history, and returns the fields of the reply.
    [[nodiscard]] json::object conclude(const CaptureSession& session, const Registry::MatchResult& result,
                                        const matching::Sample& probe) const;

    [[nodiscard]] StoreWorker::LockedRegistry registry(CaptureSession& session) const;

private:
    StoreWorker* store_;
    LastSkinVisibility* last_skin_;
};

}  // namespace handspan::daemon
