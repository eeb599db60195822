#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

namespace handspan::daemon {

/// A thread that runs jobs in order, and whose progress the watchdog can see. The destructor waits for all
/// queued jobs.
class Worker {
public:
    /// The name shows in ps and top, and may have 15 characters.
    explicit Worker(const char* name);
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    ~Worker();

    void post(std::function<void()> job);
    /// Puts the job ahead of those that are queued.
    void post_first(std::function<void()> job);

    /// A count that rises between two calls unless the thread is stuck. Each call wakes an idle thread.
    std::uint64_t heartbeat();

    /// Shows progress during a long job. It does nothing on a thread that is not a Worker.
    static void beat();

private:
    void run();

    std::mutex mutex_;
    std::condition_variable posted_;
    std::deque<std::function<void()>> jobs_;
    bool ending_ = false;
    std::atomic<std::uint64_t> heartbeat_ = 0;

    std::thread thread_;
};

}  // namespace handspan::daemon
