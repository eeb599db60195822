#pragma once

#include "daemon/capture/capture_session.h"
#include "daemon/store/store_worker.h"

namespace handspan::daemon {

/// Waits for the registry on the imaging thread. The call's deadline and its client's hang-up end the wait
/// with CallCancelled, so call this before CaptureSession::commit().
StoreWorker::LockedRegistry wait_for_registry(CaptureSession& session, StoreWorker& store);

}  // namespace handspan::daemon
