#pragma once

#include <chrono>
#include <functional>

#include "daemon/store/files/database.h"
#include "daemon/system/clock.h"

namespace handspan::daemon {

/// The wall clock, together with a measure of how far it may be wrong. The store keeps that measure, so it
/// outlasts a restart and comes back with a backup. docs/subjects.md states the rules.
class RetentionClock {
public:
    struct Reading {
        Time wall;
        std::chrono::seconds since_boot{};  ///< Nobody can set it, and it goes on during a suspend.
    };
    using Source = std::function<Reading()>;
    static Reading system_reading();

    /// A clock that is off by less than this is not worth an operator's attention.
    static constexpr std::chrono::seconds tolerance = std::chrono::hours(1);

    RetentionClock(Database& database, Source source);

    [[nodiscard]] Time wall() const { return source_().wall; }
    /// The signed sum of the jumps and long stops since the clock was last confirmed.
    [[nodiscard]] std::chrono::seconds doubt() const { return doubt_at(source_()); }
    /// The earliest that the true time can be. Only this may decide an erasure.
    [[nodiscard]] Time earliest() const;
    /// The wall clock, or the time that it would show if it had not been set far back. Enrolments and uses
    /// get this time, so that they never look older than they are.
    [[nodiscard]] Time latest() const;
    /// Goes back from `time` by `span`, and does not count time that was once in doubt. Nobody knows who was
    /// seen then.
    [[nodiscard]] Time before(Time time, std::chrono::seconds span) const;

    /// Takes note of jumps, and saves the state if it has changed or is an hour old. `database_agrees` says
    /// that the fleet's database shows the same time, which confirms the clock unless both have jumped.
    void update(bool database_agrees);
    /// Accepts the wall clock as right.
    void confirm();

private:
    struct State {
        std::chrono::seconds doubt{};
        /// The longest stop that was short enough to be taken for real. It may have been a jump.
        std::chrono::seconds longest_stop{};
        /// The clock jumped ahead while it agreed with the database's, so that one may have jumped too.
        bool needs_operator = false;
        bool operator==(const State&) const = default;
    };

    [[nodiscard]] std::chrono::seconds doubt_at(Reading reading) const;
    void confirm_at(Reading reading);
    void save(const State& state, Reading reading);
    void store(const State& state, Reading reading);
    void remember(const State& state, Reading reading);

    Database* database_;
    Source source_;
    State state_;
    Reading base_;  ///< The reading up to which `state_` includes the jumps.
    bool is_saved_ = false;
    bool database_agreed_ = false;
};

}  // namespace handspan::daemon
