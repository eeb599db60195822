#pragma once

#include <filesystem>

#include "clients/sync/database/connection.h"
#include "clients/sync/messages/outcome.h"

// The commands that seal every row again. Each is one transaction, and needs the database's owner.
namespace handspan::sync {

Outcome rotate_key(Connection& database, const std::filesystem::path& key_file);
Outcome recover(Connection& database, const std::filesystem::path& key_file);

}  // namespace handspan::sync
