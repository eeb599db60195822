#pragma once

#include <chrono>
#include <cstdint>
#include <utility>

namespace handspan::daemon {

/// Admits up to `burst` messages in each period, and counts those that it drops.
class RateLimiter {
public:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::seconds period{10};

    explicit RateLimiter(int burst) : burst_(burst) {}

    bool admits(Clock::time_point now) {
        if (now >= period_end_) {
            period_end_ = now + period;
            admitted_ = 0;
        }
        const bool fits = admitted_ < burst_;
        ++(fits ? admitted_ : dropped_);
        return fits;
    }

    /// Returns how many messages were dropped since the last call.
    std::int64_t take_dropped() { return std::exchange(dropped_, 0); }

private:
    std::int64_t burst_;
    std::int64_t admitted_ = 0;
    std::int64_t dropped_ = 0;
    Clock::time_point period_end_;
};

}  // namespace handspan::daemon
