#pragma once

#include <cstdint>

#include "clients/sync/database/connection.h"
#include "clients/sync/kiosk/kiosk.h"

namespace handspan::sync {

struct Pushed {
    std::int64_t rows = 0;
    std::int64_t conflicts = 0;
    /// Whether the store had anything to send. If so, pull and push again.
    bool had_work = false;
};

/// Writes one batch of the store's changes, uses and conflicts to the database. A change stays unsent until
/// pull() brings it back, so none is lost if the database is restored in between.
Pushed push(Kiosk& kiosk, Connection& database, const FleetKeys& keys);

}  // namespace handspan::sync
