#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "daemon/store/files/database.h"

namespace handspan::daemon {

/// What a purge has removed.
struct Purged {
    std::int64_t marks = 0;
    std::int64_t audit_entries = 0;  ///< The entries stay, without their ids.
};

/// Removes the ids from the deletion marks, the audit trail and the conflicts, in one transaction. An id that
/// is enrolled is left alone. Copies remain only in the write-ahead log, until the next checkpoint.
Purged purge_ids(Database& database, const std::vector<std::string>& ids);

}  // namespace handspan::daemon
