#pragma once

#include <cstdint>

#include "daemon/store/files/database.h"
#include "imaging/records/orientation.h"

namespace handspan::daemon {

/// What the reader has learnt about left and right. The enrolled hands are named by it, so it is kept with
/// them and not with the calibration, which can be rolled back or go out of force.
class OrientationTable {
public:
    explicit OrientationTable(Database& database) : database_(&database) {}

    [[nodiscard]] imaging::Orientation get() const {
        Statement row = database_->query("SELECT right_is_mirrored, shows_palm FROM orientation");
        return row.step() ? imaging::Orientation{true, row.integer(0) != 0, row.integer(1) != 0}
                          : imaging::Orientation();
    }

    void set(imaging::Orientation learnt) {
        database_->run("REPLACE INTO orientation VALUES (1, ?, ?)", std::int64_t{learnt.right_is_mirrored},
                       std::int64_t{learnt.shows_palm});
    }

private:
    Database* database_;
};

}  // namespace handspan::daemon
