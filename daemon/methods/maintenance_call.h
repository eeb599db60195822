#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <utility>

#include "daemon/call/call.h"
#include "daemon/methods/service.h"

namespace handspan::daemon::methods {

/// A call whose work runs on the maintenance thread. Any thread may use it.
class MaintenanceCall : public std::enable_shared_from_this<MaintenanceCall> {
public:
    /// It must call answer() or throw, or have another thread call answer() later.
    using Job = std::function<void(MaintenanceCall&)>;

    /// Queues the job. Throws the error Busy if too many are queued.
    static void start(Service& service, const CallPointer& call, Job job);

    MaintenanceCall(Service& service, CallPointer call) : service_(&service), call_(std::move(call)) {}

    /// Throws if the client has hung up or the service is stopping. It counts as progress for the watchdog.
    void check_cancelled() const;
    /// Sends an intermediate reply, and waits while the client has too much unread.
    void send(const json::object& parameters);
    void answer(varlink::Reply reply);

private:
    Service* service_;
    CallPointer call_;  ///< Only the socket thread uses it, and releases it with the answer.
    std::atomic<bool> has_hung_up_ = false;
};

}  // namespace handspan::daemon::methods
