#pragma once

#include <cstdint>

#include "daemon/store/resealing.h"
#include "daemon/store/subject_table.h"

// What a restored store takes over from the store that it replaces.
namespace handspan::daemon {

struct RestoredSubjects {
    std::int64_t subjects = 0;
    /// Enrolled in the backup, and deleted since. They stay deleted, unless the restore undeletes.
    std::int64_t deleted_since = 0;
    /// Enrolled in the backup, with an id that the replaced store did not hold at all.
    std::int64_t unknown = 0;
    /// Enrolled in the replaced store, and not in the restored one.
    std::int64_t lost = 0;
};

/// Repeats the replaced store's deletions and purges in the restored one, unless `undelete`. Call it in a
/// transaction, and before carry_audit_trail().
RestoredSubjects carry_deletions(const Database& replaced, StoreFile& restored, bool undelete,
                                 const CancelCheck& check_cancelled);

/// Gives the restored store the whole audit trail of the replaced one. The backup's entries stay, before
/// those, only if they are of another trail. Returns by how much the replaced trail's numbers have risen.
/// Call it in a transaction.
std::int64_t carry_audit_trail(const Database& replaced, Database& restored);

}  // namespace handspan::daemon
