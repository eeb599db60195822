#pragma once

#include <cstdint>
#include <filesystem>

#include "clients/sync/database/connection.h"
#include "clients/sync/messages/outcome.h"

// The commands that need the fleet's key and the database's owner. Each is one transaction.
namespace handspan::sync {

Outcome init(Connection& database, const std::filesystem::path& key_file);
Outcome rotate_key(Connection& database, const std::filesystem::path& key_file);
Outcome recover(Connection& database, const std::filesystem::path& key_file);
Outcome purge(Connection& database, const std::filesystem::path& key_file, std::int64_t days);

}  // namespace handspan::sync
