#pragma once

#include <atomic>
#include <boost/asio/io_context.hpp>
#include <condition_variable>
#include <deque>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include "config/settings.h"
#include "daemon/store/audit_trail.h"
#include "daemon/store/registry.h"
#include "daemon/system/worker.h"

namespace handspan::daemon {

/// Owns the registry and the store thread, which does the socket thread's disk work in order.
class StoreWorker {
public:
    struct Unlock {
        StoreWorker* store = nullptr;
        void operator()(Registry* registry) const;
    };
    /// Exclusive use of the registry for as long as the pointer lives.
    using LockedRegistry = std::unique_ptr<Registry, Unlock>;

    /// Throws if the store cannot be opened. If no state folder is set and the default one is not writable,
    /// the service runs without a store, so that it can still capture.
    StoreWorker(boost::asio::io_context& io, const config::Settings& settings);

    [[nodiscard]] const std::filesystem::path& state() const { return state_; }
    [[nodiscard]] Worker& worker() { return worker_; }
    void reconfigure(const config::Settings& settings);

    /// Waits for the registry, first come, first served. The socket thread must not call it. Returns null if
    /// `give_up` returns true during the wait. Throws StoreError if the service has no store.
    LockedRegistry lock(const std::function<bool()>& give_up = {});

    /// Queues Registry::add_to_history(). Any thread may call it.
    void add_to_history(Registry::HistoryEntry entry);

    /// Queues a write to the audit trail. If the write fails, that is logged, and no call fails for it.
    void write_audit(std::function<void(AuditTrail&)> write);
    /// Runs `action` on the socket thread: at once, or after the queued audit writes if there are many.
    void after_audit_backlog(std::function<void()> action);

private:
    boost::asio::io_context* io_;
    std::filesystem::path state_;
    std::mutex mutex_;
    std::condition_variable unlocked_;
    /// The thread that has the registry, followed by those that wait for it.
    std::deque<std::thread::id> lock_queue_;
    std::unique_ptr<Registry> registry_;
    std::atomic<int> queued_audit_writes_ = 0;
    bool audit_is_failing_ = false;
    Worker worker_{"store"};
};

}  // namespace handspan::daemon
