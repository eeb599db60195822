#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "clients/sync/database/connection.h"
#include "clients/sync/kiosk/kiosk.h"

namespace handspan::sync {

/// Keeps this kiosk's row for `handspan-sync status`.
class Heartbeat {
public:
    /// Writes the row if that is due, or with `at_once`. While there is a problem, it confirms no change.
    void write(Kiosk& kiosk, Connection& database, const std::string& problem, bool at_once);

    /// When write() should next be called, because it has put something off or the row is getting old.
    [[nodiscard]] std::chrono::steady_clock::time_point next() const { return next_; }

private:
    std::chrono::steady_clock::time_point written_;
    std::chrono::steady_clock::time_point next_;
    std::int64_t position_ = 0;
    std::string run_;
};

}  // namespace handspan::sync
