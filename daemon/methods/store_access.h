#pragma once

#include <functional>

#include "daemon/call/call.h"
#include "daemon/capture/capture_session.h"
#include "daemon/methods/service.h"
#include "daemon/store/registry.h"
#include "daemon/store/store_worker.h"

namespace handspan::daemon::methods {

/// Queues the job for the store thread, and answers the call with its result or its exception. Throws the
/// error Busy if too many calls are queued.
void answer_from_store(Service& service, const CallPointer& call, std::function<json::object(Registry&)> job);

/// Waits for the registry on the imaging thread. The call's deadline and its client's hang-up end the wait
/// with CallCancelled, so call this before CaptureSession::commit().
StoreWorker::LockedRegistry wait_for_registry(CaptureSession& session, StoreWorker& store);

}  // namespace handspan::daemon::methods
