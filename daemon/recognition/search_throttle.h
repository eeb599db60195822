#pragma once

#include <chrono>

namespace handspan::daemon {

/// Slows down runs of failed searches. A failed search names no subject, so the delay applies to the whole
/// reader, and is kept short.
class SearchThrottle {
public:
    using Clock = std::chrono::steady_clock;

    /// The failure with this number is the first that delays the next search, by one second. Each further one
    /// doubles the delay.
    static constexpr int first_delayed_failure = 5;
    /// Failures are counted up to here, so that even a long run is soon forgotten.
    static constexpr int max_counted_failures = 11;
    /// One failure is forgotten in each such period, and one for each match. A match does not forget them
    /// all, or an enrolled person could try forgeries freely between placements of their own hand.
    static constexpr std::chrono::minutes forgetting_period{1};

    void add_result(bool match, Clock::time_point now = Clock::now());
    /// The earliest time for the next search. It may lie in the past.
    [[nodiscard]] Clock::time_point next_search(std::chrono::seconds max_delay) const;

private:
    int failures_ = 0;
    Clock::time_point forgotten_until_;
    Clock::time_point last_result_;
    std::chrono::seconds delay_{0};
};

}  // namespace handspan::daemon
