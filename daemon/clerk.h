#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/thread_pool.hpp>
#include <mutex>

#include "daemon/socket/call.h"
#include "daemon/store/registry.h"

namespace handspan::daemon {

/// Keeps the registry, and does the socket thread's disk work on a thread of its own, in order.
class Clerk {
public:
    /// Throws if the store cannot be opened. But a user who has no place for one can still capture.
    Clerk(boost::asio::io_context& io, const config::Settings& settings);
    Clerk(const Clerk&) = delete;
    Clerk& operator=(const Clerk&) = delete;
    ~Clerk() { thread_.join(); }

    [[nodiscard]] const std::filesystem::path& state() const { return state_; }

    /// Runs `work` now. Not for the socket thread.
    template <class Work>
    auto with_registry(const Work& work) {
        const std::scoped_lock lock(mutex_);
        if (!registry_) {
            throw StoreError(state_, no_place);
        }
        return work(*registry_);
    }

    /// Answers the call with the work's result.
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
    bool notes_fail_ = false;
    boost::asio::thread_pool thread_{1};
};

}  // namespace handspan::daemon
