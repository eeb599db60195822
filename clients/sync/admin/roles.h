#pragma once

#include <string>

#include "clients/sync/database/connection.h"
#include "clients/sync/messages/outcome.h"

// The database's roles for kiosks. These throw std::invalid_argument for a name that cannot be used.
namespace handspan::sync {

Outcome grant(Connection& database, const std::string& role);
Outcome revoke(Connection& database, const std::string& role);

}  // namespace handspan::sync
