#include "daemon/system/watch_keeper.h"

#include "daemon/system/log.h"
#include "daemon/system/manager.h"

namespace handspan::daemon {

WatchKeeper::WatchKeeper(boost::asio::io_context& io, std::vector<Thread> threads,
                         std::function<std::string()> status_line)
    : timer_(io), threads_(std::move(threads)), status_line_(std::move(status_line)) {
    if (manager::is_there()) {
        tick();
    }
}

void WatchKeeper::show_status() {
    if (std::string line = status_line_(); line != shown_) {
        shown_ = std::move(line);
        manager::show_status(shown_);
    }
}

// NOLINTNEXTLINE(misc-no-recursion): the timer's handler runs from the event loop.
void WatchKeeper::tick() {
    Clock::duration period = std::chrono::seconds(1);
    show_status();
    if (const auto watchdog_time = manager::watchdog_time()) {
        period = std::min<Clock::duration>(period, *watchdog_time / 8);
        feed(*watchdog_time);
    }
    timer_.expires_after(period);
    timer_.async_wait([this](boost::system::error_code cancelled) {
        if (!cancelled) {
            tick();
        }
    });
}

void WatchKeeper::feed(Clock::duration watchdog_time) {
    std::vector<std::optional<std::uint64_t>> pulses(threads_.size());
    std::ranges::transform(threads_, pulses.begin(), [](const Thread& thread) { return thread.heartbeat(); });
    for (std::size_t i = 0; i < threads_.size(); ++i) {
        if (pulses[i] && pulses[i] == threads_[i].at_last_feed) {
            if (Clock::now() - last_feed_ > watchdog_time * 2 / 3 && !std::exchange(has_warned_, true)) {
                log(LogLevel::error,
                    std::string("the ") + threads_[i].name +
                        " thread is stuck. Unless it goes on, the watchdog restarts the service.");
            }
            return;
        }
    }
    for (std::size_t i = 0; i < threads_.size(); ++i) {
        threads_[i].at_last_feed = pulses[i];
    }
    last_feed_ = Clock::now();
    has_warned_ = false;
    manager::notify("WATCHDOG=1");
}

}  // namespace handspan::daemon
