#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

namespace handspan::daemon {

/// A thread that runs jobs in order, and whose progress the watchdog can see. Its end waits for all of them.
class Worker {
public:
    /// The name shows in ps and top, and may have 15 characters.
    explicit Worker(const char* name);
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    ~Worker();

    void post(std::function<void()> job);

    /// A count that rises between two calls unless the thread is stuck. Each call wakes an idle thread.
    std::uint64_t heartbeat();

    // These two are for long jobs, and do nothing on a thread that is no worker.

    static void beat();
    /// The wait counts as progress, because it is the holder who must show it.
    static std::unique_lock<std::mutex> wait_for(std::mutex& mutex);

private:
    void run();

    std::mutex mutex_;
    std::condition_variable posted_;
    std::deque<std::function<void()>> jobs_;
    bool ending_ = false;
    std::atomic<std::uint64_t> heartbeat_ = 0;
    std::atomic<bool> waits_for_another_ = false;
    std::thread thread_;
};

}  // namespace handspan::daemon
