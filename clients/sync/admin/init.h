#pragma once

#include <filesystem>

#include "clients/sync/database/connection.h"
#include "clients/sync/messages/outcome.h"

namespace handspan::sync {

/// Makes or migrates the schema, in one transaction. A new database gets a new key unless the file exists.
Outcome init(Connection& database, const std::filesystem::path& key_file);

}  // namespace handspan::sync
