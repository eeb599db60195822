#include "daemon/recognition/failure_tracker.h"

#include <chrono>
#include <cstdint>
#include <string>

namespace handspan::daemon {

FailureTracker::Count FailureTracker::count_of(const Subject& subject, Instant now) {
    if (const auto known = entries_.find(subject.id);
        known != entries_.end() && known->second.stored == subject.failures) {
        return {known->second.failures, now.monotonic - known->second.last};
    }
    if (subject.failures.count == 0) {
        forget(subject.id);
        return {};
    }
    // A year is longer than any lock, and short enough for the monotonic clock's arithmetic.
    const Time last = std::clamp<Time>(subject.failures.last, now.wall - std::chrono::years(1), now.wall);
    entries_[subject.id] = {subject.failures, subject.failures.count, now.monotonic - (now.wall - last)};
    return {subject.failures.count, now.wall - last};
}

void FailureTracker::set(const std::string& id, std::int64_t failures, Failures stored, Instant now) {
    if (failures == 0 && stored.count == 0) {
        forget(id);
    } else {
        entries_[id] = {stored, failures, now.monotonic};
    }
}

std::set<std::string> FailureTracker::ids() const {
    std::set<std::string> all;
    for (const auto& entry : entries_) {
        all.insert(entry.first);
    }
    return all;
}

}  // namespace handspan::daemon
