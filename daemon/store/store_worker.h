#pragma once

#include <atomic>
#include <boost/asio/io_context.hpp>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>

#include "config/settings.h"
#include "daemon/store/audit_trail.h"
#include "daemon/store/registry.h"
#include "daemon/system/failure_log.h"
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

    /// Closes the store, renames `file` to it, and opens that with a new registry. `audit_shift` is how much
    /// higher the numbers of the audit entries are in `file`. Throws StoreError, and keeps the old store, if
    /// another program has it open.
    void replace_store(LockedRegistry locked, const std::filesystem::path& file, std::int64_t audit_shift);
    /// The sum of those shifts, for a call whose entry was added before a restore. Lock the registry first.
    [[nodiscard]] std::int64_t audit_shift() const { return audit_shift_; }

    /// Has `handler` called on the socket thread whenever the store has something new for its fleet.
    void on_unsent_change(std::function<void()> handler) { on_unsent_change_ = std::move(handler); }

    /// Queues the saving of a match's time, and of its history entry. Any thread may call it.
    void save_match(std::optional<Registry::HistoryEntry> entry);
    /// Queues the erasure of all subjects that are due, a batch at a time. Any thread may call it.
    void start_retention_pass();

    /// Queues a write to the audit trail. If the write fails, that is logged, and no call fails for it.
    void write_audit(std::function<void(AuditTrail&)> write);
    /// Runs `action` on the socket thread: at once, or after the queued audit writes if there are many.
    void after_audit_backlog(std::function<void()> action);

private:
    void queue_retention_batch(std::size_t erased);

    boost::asio::io_context* io_;
    std::filesystem::path state_;
    std::mutex mutex_;
    std::condition_variable unlocked_;
    /// The thread that has the registry, followed by those that wait for it.
    std::deque<std::thread::id> lock_queue_;
    bool has_store_;
    // These three belong to the thread that has the registry.
    config::Settings settings_;
    /// Null if the store could not be opened again after a restore. The next lock() tries again.
    std::unique_ptr<Registry> registry_;
    std::int64_t audit_shift_ = 0;

    std::atomic<int> queued_audit_writes_ = 0;
    FailureLog audit_log_{"write the audit trail"};
    std::function<void()> on_unsent_change_ = [] {};
    std::atomic<bool> retention_is_running_ = false;
    FailureLog retention_log_{"look for expired and unused subjects"};
    Worker worker_{"store"};
};

}  // namespace handspan::daemon
