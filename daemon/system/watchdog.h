#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace handspan::daemon {

/// Keeps systemd's status line up to date, and feeds systemd's watchdog whenever every thread has made
/// progress since the last time. It runs on the socket thread, so the feeding also stops if that thread is
/// stuck.
class Watchdog {
public:
    using Clock = std::chrono::steady_clock;

    struct Thread {
        const char* name;
        /// A count that rises with the thread's progress; empty while there is no such thread.
        std::function<std::optional<std::uint64_t>()> heartbeat;
        /// For how many of the watchdog's periods the thread may stand still before it counts as stuck.
        int grace_periods = 0;
        std::optional<std::uint64_t> at_last_feed;
        Clock::time_point last_progress;
    };

    Watchdog(boost::asio::io_context& io, std::vector<Thread> threads,
             std::function<std::string()> status_line);

private:
    void tick();
    void show_status();
    void feed(Clock::duration watchdog_time);

    boost::asio::steady_timer timer_;
    std::vector<Thread> threads_;
    std::function<std::string()> status_line_;
    std::string shown_;
    Clock::time_point last_feed_ = Clock::now();
    bool has_warned_ = false;
};

}  // namespace handspan::daemon
