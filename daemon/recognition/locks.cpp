#include "daemon/recognition/locks.h"

#include "daemon/system/log.h"

namespace handspan::daemon {

/// Failures expire when the lockout time has passed since the last one.
FailureTracker::Count Locks::recent_failures(const Subject& subject) const {
    const FailureTracker::Count count = failures_.count_of(subject);
    return count.since_last < settings_->lockout ? count : FailureTracker::Count();
}

std::chrono::seconds Locks::locked_for(const Subject& subject) const {
    const FailureTracker::Count recent = recent_failures(subject);
    const bool locked = settings_->max_failures > 0 && recent.failures >= settings_->max_failures;
    return locked ? std::chrono::ceil<std::chrono::seconds>(settings_->lockout - recent.since_last)
                  : std::chrono::seconds(0);
}

std::set<std::string> Locks::locked_ids() const {
    std::set<std::string> ids = failures_.ids();
    std::erase_if(ids, [&](const std::string& id) {
        return locked_for(store_->read().subjects.find(id)).count() == 0;
    });
    return ids;
}

void Locks::add_result(const Subject& subject, bool match) {
    const std::int64_t earlier = recent_failures(subject).failures;
    // A match also clears expired failures, which a clock that is set back would revive at the next start.
    if (match && earlier == 0 && subject.failures.count == 0) {
        return;
    }
    const Failures failures = match ? Failures() : Failures{earlier + 1, now()};
    Failures stored = failures;
    try {
        store_->write([&](Tables& tables) { tables.subjects.set_failures(subject.id, failures); });
    } catch (const StoreError& error) {
        // A full disk must neither lift a lock nor stop verification, so the count goes on in memory.
        stored = subject.failures;
        log(LogLevel::error, error.what());
    }
    failures_.set(subject.id, failures.count, stored);
}

void Locks::load(const Subject& subject) {
    if (subject.failures.count == 0) {
        failures_.forget(subject.id);
    } else {
        failures_.count_of(subject);
    }
}

}  // namespace handspan::daemon
