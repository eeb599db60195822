#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "daemon/store/files/database.h"
#include "daemon/system/clock.h"

namespace handspan::daemon {

/// What a purge has removed.
struct Purged {
    std::int64_t marks = 0;
    std::int64_t audit_entries = 0;  ///< The entries stay, without their ids.
    std::int64_t unsent = 0;         ///< Marks that were kept, because the fleet does not have them yet.
};

/// Removes the ids from the deletion marks, the audit trail and the conflicts, in one transaction. An id that
/// is enrolled is left alone. Copies remain only in the write-ahead log, until the next checkpoint.
Purged purge_ids(Database& database, const std::vector<std::string>& ids);

struct OldIds {
    std::vector<std::string> ids;
    std::int64_t unsent = 0;  ///< How many were left out.
};

/// The ids that were deleted up to `time`, and those without a mark that no later audit entry or conflict
/// names.
OldIds ids_gone_by(const Database& database, Time time, bool without_unsent);

}  // namespace handspan::daemon
