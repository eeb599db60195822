#pragma once

#include <cstdint>

#include "clients/sync/database/connection.h"
#include "clients/sync/sealing/fleet.h"

namespace handspan::sync {

/// 0 if the database has no schema of ours.
std::int64_t schema_version_of(Connection& database);

/// Throws Refused unless the database has this program's schema.
void check_schema(Connection& database);

/// Makes the schema or migrates it, inside a transaction. Throws Refused if it is newer than this
/// program's.
void migrate_schema(Connection& database, const FleetKeys& keys);

enum class AcceptedKeys : std::uint8_t { newest, any };

/// Throws Refused if the database is another fleet's, or sealed under a key that is not accepted.
Fleet open_fleet(Connection& database, const FleetKeys& keys, AcceptedKeys accepted = AcceptedKeys::newest);

/// The server's clock, in microseconds since 1970.
std::int64_t server_time_us(Connection& database);

}  // namespace handspan::sync
