#pragma once

#include <chrono>
#include <set>
#include <string>

#include "config/settings.h"
#include "daemon/recognition/failure_tracker.h"
#include "daemon/store/store.h"

namespace handspan::daemon {

/// Locks a subject after too many failed verifications in a row.
class Locks {
public:
    Locks(Store& store, const config::Matching& settings) : store_(&store), settings_(&settings) {}

    /// Zero unless the subject is locked.
    [[nodiscard]] std::chrono::seconds locked_for(const Subject& subject) const;
    [[nodiscard]] std::set<std::string> locked_ids() const;

    void add_result(const Subject& subject, bool match);
    /// Takes the subject's failures as the store has them, and times them from here on.
    void load(const Subject& subject);

private:
    [[nodiscard]] FailureTracker::Count recent_failures(const Subject& subject) const;

    Store* store_;
    const config::Matching* settings_;
    /// Mutable, because looking at a subject starts the timing of its stored failures.
    mutable FailureTracker failures_;
};

}  // namespace handspan::daemon
