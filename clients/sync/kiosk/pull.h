#pragma once

#include <cstdint>

#include "clients/sync/database/subject_log.h"
#include "clients/sync/kiosk/kiosk.h"

namespace handspan::sync {

/// The kiosk's clock minus the database's, in seconds; 0 if they are close. Times of use are corrected by it,
/// so that a kiosk with a wrong clock does not make its visitors look absent.
std::int64_t clock_error(std::int64_t database_time);

struct Pulled {
    std::int64_t rows = 0;
    std::int64_t behind = 0;  ///< The log's entries that are still to be taken.
    std::int64_t damaged = 0;
};

/// Takes the fleet's changes into the store. It stops after a few seconds, so that a kiosk that is far behind
/// still sends its own changes and reports its progress.
Pulled pull(Kiosk& kiosk, Connection& database, const FleetKeys& keys);

}  // namespace handspan::sync
