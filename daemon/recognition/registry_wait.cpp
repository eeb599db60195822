#include "daemon/recognition/registry_wait.h"

namespace handspan::daemon {

StoreWorker::LockedRegistry wait_for_registry(CaptureSession& session, StoreWorker& store) {
    ReaderLease& lease = session.lease();
    lease.set_waits_for_store(true);
    StoreWorker::LockedRegistry registry = store.lock([&] { return lease.has_ended(); });
    lease.set_waits_for_store(false);
    if (!registry) {
        throw CallCancelled();
    }
    return registry;
}

}  // namespace handspan::daemon
