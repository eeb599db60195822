#pragma once

#include "daemon/store/subjects.h"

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

/// Who asked for what, and how it ended. It keeps the newest `capacity` entries. Throws StoreError.
class AuditTrail {
public:
    AuditTrail(Database& database, std::int64_t capacity) : database_(&database), capacity_(capacity) {}

    /// Returns the entry's number.
    std::int64_t add(const AuditEntry& entry);
    /// Sets the outcome and the subject of the entry with this number. An error that one user repeats many
    /// times a minute is counted into an earlier entry instead, so that a flood does not push out the rest.
    void complete(const AuditEntry& entry, bool is_error);

    /// Newest first. An empty `subject` is any.
    [[nodiscard]] std::vector<AuditEntry> page(std::int64_t before, std::int64_t limit,
                                               const std::string& subject) const;

private:
    std::int64_t entry_to_share(const AuditEntry& entry);

    Database* database_;
    std::int64_t capacity_;
};

}  // namespace handspan::daemon
