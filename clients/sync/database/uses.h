#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "clients/sync/database/connection.h"
#include "clients/sync/sealing/fleet.h"

// When each subject was last matched. Uses are far more frequent than changes, and only ever move forward, so
// they have a table of their own and stay out of the log.
namespace handspan::sync {

struct Use {
    std::string subject;
    std::int64_t time = 0;  ///< In seconds since 1970.
};

struct UsePage {
    std::vector<Use> uses;      ///< Only the authentic ones.
    std::int64_t position = 0;  ///< Where the next page starts. It does not move at the table's end.
};

UsePage uses_after(Connection& database, const Fleet& fleet, std::int64_t position);

/// Needs a writer's transaction. It ignores a use that is not the latest, and one of a deleted subject.
void write_uses(Connection& database, const Fleet& fleet, const std::vector<Use>& uses);

}  // namespace handspan::sync
