#pragma once

#include <chrono>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "daemon/store/files/database.h"
#include "daemon/store/fleet_status.h"
#include "daemon/store/retention_clock.h"
#include "daemon/store/subject.h"

namespace handspan::daemon {

/// Decides who has expired, and who has been unused for too long. It erases nobody itself.
class Retention {
public:
    Retention(Database& database, RetentionClock::Source clock, int unused_days)
        : database_(&database), clock_(database, std::move(clock)), unused_days_(unused_days) {}

    /// 0 if nobody is erased for being unused.
    [[nodiscard]] int unused_days() const { return unused_days_; }
    void set_unused_days(int days) { unused_days_ = days; }
    [[nodiscard]] RetentionClock& clock() { return clock_; }
    [[nodiscard]] const RetentionClock& clock() const { return clock_; }

    /// An expired subject is refused by the wall clock, even while its erasure is held back.
    [[nodiscard]] bool has_expired(const Terms& terms) const {
        return terms.expires && *terms.expires <= clock_.latest();
    }
    [[nodiscard]] std::set<std::string> expired_ids() const;

    struct Due {
        std::string id;
        bool has_expired = false;  ///< Otherwise it is unused.
        [[nodiscard]] const char* reason() const { return has_expired ? "expired" : "unused"; }
    };
    /// Brings the clock up to date, and returns up to `limit` subjects that are certain to be due.
    std::vector<Due> next_to_erase(const FleetStatus& fleet, std::int64_t limit);
    /// A dry run: who is due if the clock is right, in the order of their ids.
    [[nodiscard]] std::vector<Due> due(int unused_days, const std::string& after, std::int64_t limit) const;

    /// Why erasure is held back, or the clock in doubt. Both are empty if all is well.
    struct Hold {
        std::string cause;
        std::string remedy;
    };
    [[nodiscard]] Hold hold(const FleetStatus& fleet) const;
    /// Whether the settings or any subject's expiry ask for an erasure some day.
    [[nodiscard]] bool is_in_use() const;

private:
    /// A subject is unused if it was neither enrolled nor used from this time on.
    [[nodiscard]] std::int64_t unused_before(Time time, int days) const;
    void bring_future_times_back();

    Database* database_;
    RetentionClock clock_;
    int unused_days_;
};

}  // namespace handspan::daemon
