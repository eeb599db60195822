#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <set>
#include <string>

#include "daemon/store/subject/subject.h"
#include "daemon/system/clock.h"

namespace handspan::daemon {

/// One moment on both clocks.
struct Instant {
    Time wall = now();
    std::chrono::steady_clock::time_point monotonic = std::chrono::steady_clock::now();
};

/// Times subjects' failed verifications on the monotonic clock, so that setting the wall clock neither ends
/// nor extends a lock. The wall-clock time in the store is used only for failures that this process did not
/// count, such as those from before a restart.
class FailureTracker {
public:
    struct Count {
        std::int64_t failures = 0;
        std::chrono::steady_clock::duration since_last{};
    };

    /// Starts timing the subject's stored failures if they are new to it. If their time lies in the future,
    /// the clock was set back and their age is unknown, so they count as having happened just now.
    Count count_of(const Subject& subject, Instant now = {});

    /// Notes that the subject has `failures` as of now. `stored` is what the store holds, which is older if a
    /// full disk refused the write.
    void set(const std::string& id, std::int64_t failures, Failures stored, Instant now = {});
    void forget(const std::string& id) { entries_.erase(id); }
    /// The subjects whose failures are being timed.
    [[nodiscard]] std::set<std::string> ids() const;

private:
    struct Entry {
        Failures stored;
        std::int64_t failures = 0;
        std::chrono::steady_clock::time_point last;
    };

    std::map<std::string, Entry> entries_;
};

}  // namespace handspan::daemon
