#pragma once

#include <string>

#include "clients/sync/database/connection.h"
#include "clients/sync/messages/outcome.h"

// What the kiosks report about themselves. It is for the operator's eyes, and is not authenticated.
namespace handspan::sync {

Outcome status(Connection& database);
Outcome forget(Connection& database, const std::string& name);

}  // namespace handspan::sync
