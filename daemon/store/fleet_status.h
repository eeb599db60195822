#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace handspan::daemon {

/// How the store stands with its fleet. What handspan-sync reports is held in memory only, so a service that
/// has just started, perhaps on an old backup, has not caught up.
struct FleetStatus {
    /// Whether the store has joined a fleet. The other members mean nothing unless it has.
    bool is_member = false;
    /// Subjects whose latest change the database does not have yet.
    std::int64_t unsent = 0;
    /// The fleet's changes that this store had yet to take when handspan-sync last looked.
    std::int64_t behind = 0;
    /// The time since the store last had all of the fleet's changes and uses. Empty if it has not had them
    /// since the service started. A healthy handspan-sync renews it every ten seconds.
    std::optional<std::chrono::steady_clock::duration> since_caught_up;
    /// This kiosk's wall clock now, minus the database server's. Empty until handspan-sync has reported.
    std::optional<std::chrono::seconds> clock_offset;
    /// Why handspan-sync cannot synchronise, with the remedy. Empty if it can.
    std::string problem;

    [[nodiscard]] bool is_caught_up() const {
        return since_caught_up && *since_caught_up <= std::chrono::minutes(1);
    }
};

}  // namespace handspan::daemon
