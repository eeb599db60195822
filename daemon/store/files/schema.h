#pragma once

#include <cstdint>

#include "daemon/store/files/database.h"

namespace handspan::daemon {

constexpr std::int64_t schema_version = 4;

/// Takes an empty database, or one of an older schema, to the current one. Call it in a transaction.
void migrate_schema(Database& database);

}  // namespace handspan::daemon
