#include "daemon/store/store_worker.h"

#include <fmt/format.h>

#include <boost/asio/post.hpp>
#include <chrono>
#include <exception>
#include <string>
#include <utility>

#include "base/file.h"
#include "base/large_file.h"
#include "daemon/store/files/state_folder.h"
#include "daemon/store/files/store_error.h"
#include "daemon/store/files/work_folder.h"
#include "daemon/store/key_rotation.h"
#include "daemon/system/log.h"

namespace handspan::daemon {
namespace {

constexpr int max_queued_audit_writes = 64;
/// How often a thread that waits for the registry checks whether to give up.
constexpr std::chrono::milliseconds lock_poll_period{20};
constexpr const char* no_store_message =
    "the service cannot write here, so it has no store. Start it with --state and a folder of its own.";

/// A job on the store thread must not throw.
void with_logged_failure(const std::function<void()>& job) try {
    job();
} catch (const std::exception& error) {
    log(LogLevel::error, error.what());
}

std::unique_ptr<Registry> open_registry(const std::filesystem::path& state,
                                        const config::Settings& settings) try {
    return std::make_unique<Registry>(state, settings);
} catch (const WrongKey&) {
    if (!complete_rotation(state)) {
        throw;
    }
    return std::make_unique<Registry>(state, settings);
}

}  // namespace

StoreWorker::StoreWorker(boost::asio::io_context& io, const config::Settings& settings)
    : io_(&io),
      state_(settings.state.value_or(default_state())),
      has_store_(settings.state || can_hold_store(state_)),
      settings_(settings) {
    if (has_store_) {
        WorkFolder::remove_leftovers(state_);
        registry_ = open_registry(state_, settings);
    } else {
        log(LogLevel::warning, StoreError(state_, no_store_message).what());
    }
}

void StoreWorker::reconfigure(const config::Settings& settings) {
    if (has_store_) {
        worker_.post([this, settings] {
            with_logged_failure([&] {
                const LockedRegistry registry = lock();
                settings_ = settings;
                registry->configure(settings);
            });
        });
    }
}

StoreWorker::LockedRegistry StoreWorker::lock(const std::function<bool()>& give_up) {
    if (!has_store_) {
        throw StoreError(state_, no_store_message);
    }
    const std::thread::id self = std::this_thread::get_id();
    std::unique_lock guard(mutex_);
    lock_queue_.push_back(self);
    while (!unlocked_.wait_for(guard, lock_poll_period, [&] { return lock_queue_.front() == self; })) {
        // Waiting counts as progress, because the watchdog also watches the thread that has the registry.
        Worker::beat();
        if (give_up && give_up()) {
            std::erase(lock_queue_, self);
            return nullptr;
        }
    }
    guard.unlock();
    try {
        if (!registry_) {
            registry_ = open_registry(state_, settings_);
        }
    } catch (...) {
        Unlock{this}(nullptr);
        throw;
    }
    return {registry_.get(), Unlock{this}};
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the caller's pointer must not outlive its registry.
void StoreWorker::replace_store([[maybe_unused]] LockedRegistry locked, const std::filesystem::path& file,
                                std::int64_t audit_shift) {
    const std::filesystem::path store = state_ / StoreFile::file_name;
    registry_.reset();
    // The last connection to close removes the write-ahead log. One that stayed would corrupt the new store.
    if (path_exists(store.string() + "-wal")) {
        throw StoreError(store,
                         "another program has the store open, or the disk is full, and nothing was restored. "
                         "End that program or free some space, and try again.");
    }
    sync_to_disk(state_);
    std::filesystem::rename(file, store);
    audit_shift_ += audit_shift;
    sync_to_disk(state_);
    registry_ = open_registry(state_, settings_);
}

void StoreWorker::Unlock::operator()(Registry* /*registry*/) const {
    // A restore may have replaced the registry that was locked.
    if (store->registry_ && store->registry_->take_unsent_change()) {
        boost::asio::post(*store->io_, [worker = store] { worker->on_unsent_change_(); });
    }
    const std::scoped_lock guard(store->mutex_);
    store->lock_queue_.pop_front();
    store->unlocked_.notify_all();
}

void StoreWorker::save_match(std::optional<Registry::HistoryEntry> entry) {
    const auto save = [this, entry = std::move(entry)] {
        const LockedRegistry registry = lock();
        registry->save_uses();
        if (entry) {
            registry->add_to_history(*entry);
        }
    };
    // The socket thread is woken first. Otherwise the store thread takes the core that the reply needs.
    boost::asio::post(*io_, [this, save] { worker_.post([save] { with_logged_failure(save); }); });
}

void StoreWorker::start_retention_pass() {
    if (has_store_ && !retention_is_running_.exchange(true)) {
        queue_retention_batch(0);
    }
}

/// Each batch is a job of its own, so that other calls get the thread and the registry in between.
void StoreWorker::queue_retention_batch(std::size_t erased) {
    worker_.post([this, erased] {
        std::size_t count = 0;
        retention_log_.attempt([&] {
            const LockedRegistry registry = lock();
            count = registry->erase_due(registry->fleet_status());
        });
        if (count > 0) {
            queue_retention_batch(erased + count);
            return;
        }
        if (erased > 0) {
            log(LogLevel::info, fmt::format("expired or unused subjects erased: {}", erased));
        }
        retention_is_running_ = false;
    });
}

void StoreWorker::write_audit(std::function<void(AuditTrail&)> write) {
    if (!has_store_) {
        return;
    }
    ++queued_audit_writes_;
    worker_.post([this, write = std::move(write)] {
        audit_log_.attempt([&] { write(lock()->audit()); });
        --queued_audit_writes_;
    });
}

void StoreWorker::after_audit_backlog(std::function<void()> action) {
    if (queued_audit_writes_ <= max_queued_audit_writes) {
        action();
        return;
    }
    worker_.post(
        [this, carried = std::move(action)]() mutable { boost::asio::post(*io_, std::move(carried)); });
}

}  // namespace handspan::daemon
