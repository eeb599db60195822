#pragma once

#include <boost/asio/io_context.hpp>
#include <mutex>

#include "daemon/call/call.h"
#include "daemon/store/registry.h"
#include "daemon/system/worker.h"

namespace handspan::daemon {

/// Keeps the registry, and does the socket thread's disk work on a thread of its own, in order.
class Clerk {
public:
    /// Throws if the store cannot be opened. But a user who has no place for one can still capture.
    Clerk(boost::asio::io_context& io, const config::Settings& settings);

    [[nodiscard]] const std::filesystem::path& state() const { return state_; }
    [[nodiscard]] Worker& worker() { return worker_; }
    void reconfigure(const config::Settings& settings);

    /// Runs `work` now. Not for the socket thread.
    template <class Work>
    auto with_registry(const Work& work) {
        const std::unique_lock lock = Worker::wait_for(mutex_);
        if (!registry_) {
            throw StoreError(state_, no_place);
        }
        return work(*registry_);
    }

    /// Answers the call with the work's result. Throws Busy.
    void answer(const CallPointer& call, std::function<json::object(Registry&)> work);
    /// Writes to the audit trail later. A failure is logged, and fails no call.
    void note(std::function<void(AuditTrail&)> write);
    /// Runs `action` on the socket thread: at once, unless many notes are waiting.
    void when_caught_up(std::function<void()> action);

private:
    static constexpr const char* no_place =
        "the service cannot write here, so it has no store. Start it with --state and a folder of its own.";

    boost::asio::io_context* io_;
    std::filesystem::path state_;
    std::mutex mutex_;
    std::unique_ptr<Registry> registry_;
    std::atomic<int> waiting_notes_ = 0;
    int waiting_calls_ = 0;
    bool notes_fail_ = false;
    Worker worker_{"store"};
};

}  // namespace handspan::daemon
