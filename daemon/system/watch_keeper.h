#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <functional>
#include <optional>

namespace handspan::daemon {

/// Keeps the service manager's status line true, and feeds its watchdog each time that every thread has made
/// progress. It runs on the socket thread, which so shows its own.
class WatchKeeper {
public:
    struct Thread {
        const char* name;
        /// A count that rises with the thread's progress; empty while there is no such thread.
        std::function<std::optional<std::uint64_t>()> heartbeat;
        std::optional<std::uint64_t> at_last_feed;
    };

    WatchKeeper(boost::asio::io_context& io, std::vector<Thread> threads,
                std::function<std::string()> status_line);

private:
    using Clock = std::chrono::steady_clock;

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
