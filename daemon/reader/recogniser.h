#pragma once

#include <string>

#include "daemon/capture/capture_session.h"
#include "daemon/store_thread/store_thread.h"
#include "proto/varlink/json.h"

namespace handspan::daemon {

/// Runs a job on the store thread, for the imaging thread. The call's deadline and its client's hang-up end
/// the wait with CallCancelled, so it is the job that calls CaptureSession::commit().
void run_on_store(CaptureSession& session, StoreThread& store, const StoreThread::Job& job);

/// Matches a session's hands against the store. Its functions throw as run_on_store() does.
class Recogniser {
public:
    Recogniser(StoreThread& store, LastSkinVisibility& last_skin) : store_(&store), last_skin_(&last_skin) {}

    /// Has the session ask for the fingers and the skin pattern that the subject needs. Throws if the subject
    /// cannot be verified.
    void prepare_verification(CaptureSession& session, const std::string& id) const;
    /// The same for any enrolled hands. It does not use the store.
    void prepare_comparison(CaptureSession& session, const matching::Templates& enrolled,
                            bool outline_only) const;
    /// Has the session ask for a skin pattern if the search needs one, and wait after a run of failures.
    void prepare_search(CaptureSession& session) const;

    /// For a comparison that needs no enrolment from the store. Without a store, there is no correction.
    [[nodiscard]] matching::ScoreCorrection score_correction(CaptureSession& session) const;

    /// Has `match` decide on the probe, and returns the fields of the reply.
    [[nodiscard]] json::object decide(CaptureSession& session, const matching::Sample& probe,
                                      const std::function<MatchResult(Matcher&)>& match) const;

private:
    StoreThread* store_;
    LastSkinVisibility* last_skin_;
};

}  // namespace handspan::daemon
