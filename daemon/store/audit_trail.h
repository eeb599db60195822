#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "daemon/store/files/database.h"
#include "daemon/system/clock.h"

namespace handspan::daemon {

struct AuditEntry {
    std::int64_t number = 0;
    Time time;
    std::int64_t uid = 0;
    std::int64_t pid = 0;
    std::string method;
    std::string subject;
    std::string outcome;
    std::int64_t count = 1;
};

/// Records who made each call and how it ended. It keeps the newest `capacity` entries. Throws StoreError.
class AuditTrail {
public:
    AuditTrail(Database& database, std::int64_t capacity) : database_(&database), capacity_(capacity) {}

    /// Returns the entry's number.
    std::int64_t add(const AuditEntry& entry);
    /// Sets the outcome and the subject of the entry with this number. An error that one user repeats many
    /// times a minute is counted into an earlier entry instead, so that a flood does not push out the rest.
    void complete(const AuditEntry& entry, bool is_error);

    /// Up to `limit` entries with numbers below `before`, newest first. An empty `subject` matches every
    /// entry.
    [[nodiscard]] std::vector<AuditEntry> page(std::int64_t before, std::int64_t limit,
                                               const std::string& subject) const;

    /// The latest time of any entry. After the clock was set back, that is not the newest entry's.
    [[nodiscard]] Time latest_time() const;

private:
    /// The number of a recent entry with the same user, method and error, or 0 if there are only a few of
    /// those.
    std::int64_t entry_to_merge_into(const AuditEntry& entry);

    Database* database_;
    std::int64_t capacity_;
};

}  // namespace handspan::daemon
