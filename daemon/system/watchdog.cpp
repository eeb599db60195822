#include "daemon/system/watchdog.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <utility>

#include "daemon/system/log.h"
#include "daemon/system/systemd.h"

namespace handspan::daemon {

Watchdog::Watchdog(boost::asio::io_context& io, std::vector<Thread> threads,
                   std::function<std::string()> status_line)
    : timer_(io), threads_(std::move(threads)), status_line_(std::move(status_line)) {
    if (systemd::is_supervising()) {
        tick();
    }
}

void Watchdog::show_status() {
    if (std::string line = status_line_(); line != shown_) {
        shown_ = std::move(line);
        systemd::show_status(shown_);
    }
}

// NOLINTNEXTLINE(misc-no-recursion): the timer's handler runs from the event loop.
void Watchdog::tick() {
    Clock::duration period = std::chrono::seconds(1);
    show_status();
    if (const auto watchdog_time = systemd::watchdog_time()) {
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

void Watchdog::feed(Clock::duration watchdog_time) {
    std::vector<std::optional<std::uint64_t>> heartbeats(threads_.size());
    std::ranges::transform(threads_, heartbeats.begin(),
                           [](const Thread& thread) { return thread.heartbeat(); });
    for (std::size_t i = 0; i < threads_.size(); ++i) {
        Thread& thread = threads_[i];
        if (!heartbeats[i] || heartbeats[i] != thread.at_last_feed) {
            thread.last_progress = Clock::now();
        } else if (Clock::now() - thread.last_progress >= thread.grace_periods * watchdog_time) {
            if (Clock::now() - last_feed_ > watchdog_time * 2 / 3 && !std::exchange(has_warned_, true)) {
                log(LogLevel::error,
                    fmt::format(
                        "the {} thread is stuck. Unless it goes on, the watchdog restarts the service.",
                        thread.name));
            }
            return;
        }
    }
    for (std::size_t i = 0; i < threads_.size(); ++i) {
        threads_[i].at_last_feed = heartbeats[i];
    }
    last_feed_ = Clock::now();
    has_warned_ = false;
    systemd::notify("WATCHDOG=1");
}

}  // namespace handspan::daemon
