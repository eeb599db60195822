#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>

#include "daemon/store/store.h"

// Deletions that reach a subject by another way than its fleet.
namespace handspan::daemon {

/// The subject, merged with the deletions of its id that were purged.
Subject with_purged_deletions(const Tables& tables, Subject subject);

/// Whether the subject is deleted for an import that knows only of these deletions.
bool is_deleted_since(Subject own, const std::set<ChangeId>& known);

/// What a deletion from another store has done to this one.
enum class DeletionOutcome : std::uint8_t { erased, marked, kept, known };

constexpr const char* name_of(DeletionOutcome outcome) {
    return std::array{"erased", "marked", "kept", "known"}.at(static_cast<std::size_t>(outcome));
}

/// Takes the deletions that another store had made by `time`. Outside a fleet, a subject who was enrolled
/// later is kept.
DeletionOutcome import_deletions(Store& store, const std::string& id, const std::set<ChangeId>& deletions,
                                 Time time);

}  // namespace handspan::daemon
