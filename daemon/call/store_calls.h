#pragma once

#include <atomic>
#include <boost/asio/io_context.hpp>
#include <functional>

#include "daemon/call/call.h"
#include "daemon/store_thread/store_thread.h"

namespace handspan::daemon {

/// The calls that wait for the store thread. Only the socket thread may use it.
struct StoreCalls {
    boost::asio::io_context* io = nullptr;
    StoreThread* thread = nullptr;
    const std::atomic<bool>* stopping = nullptr;
    int queued = 0;

    /// Queues the job, and answers the call with its result or its exception. Throws the error Busy if too
    /// many calls are queued.
    void answer(const CallPointer& call, std::function<json::object(OpenStore&)> job) {
        answer(call, [this, job = std::move(job)] { return job(thread->open()); });
    }
    /// The same for a job that also works without a store.
    void answer(const CallPointer& call, std::function<json::object()> job);
};

}  // namespace handspan::daemon
