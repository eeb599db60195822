#include "daemon/system/worker.h"

#include <pthread.h>

#include <utility>

namespace handspan::daemon {
namespace {

thread_local Worker* this_worker = nullptr;  // NOLINT(*-avoid-non-const-global-variables)

}  // namespace

Worker::Worker(const char* name) : thread_([this] { run(); }) {
    ::pthread_setname_np(thread_.native_handle(), name);
}

Worker::~Worker() {
    post([this] { ending_ = true; });
    thread_.join();
}

void Worker::post(std::function<void()> job) {
    {
        const std::scoped_lock lock(mutex_);
        jobs_.push_back(std::move(job));
    }
    posted_.notify_one();
}

void Worker::post_first(std::function<void()> job) {
    {
        const std::scoped_lock lock(mutex_);
        jobs_.push_front(std::move(job));
    }
    posted_.notify_one();
}

std::uint64_t Worker::heartbeat() {
    const std::uint64_t count = heartbeat_;
    if (const std::scoped_lock lock(mutex_); jobs_.empty()) {
        jobs_.emplace_back([] {});
        posted_.notify_one();
    }
    return count;
}

void Worker::beat() {
    if (this_worker != nullptr) {
        ++this_worker->heartbeat_;
    }
}

void Worker::run() {
    this_worker = this;
    while (!ending_) {
        std::unique_lock lock(mutex_);
        posted_.wait(lock, [this] { return !jobs_.empty(); });
        const std::function<void()> job = std::move(jobs_.front());
        jobs_.pop_front();
        lock.unlock();
        job();
        beat();
    }
}

}  // namespace handspan::daemon
