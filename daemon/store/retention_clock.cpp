#include "daemon/store/retention_clock.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <ctime>
#include <utility>

namespace handspan::daemon {
namespace {

/// A kiosk may be switched off for a long weekend. A longer stop cannot be told from a jump, or from the age
/// of a backup.
constexpr std::chrono::days longest_ordinary_stop{4};
/// Both clocks are read in whole seconds, so their difference wavers by one.
constexpr std::chrono::seconds smallest_jump{2};
/// The time since the last save counts as part of the next stop.
constexpr std::chrono::hours clock_save_period{1};
constexpr std::chrono::seconds no_time{0};

}  // namespace

RetentionClock::Reading RetentionClock::system_reading() {
    timespec boot{};
    ::clock_gettime(CLOCK_BOOTTIME, &boot);
    return {now(), std::chrono::seconds(boot.tv_sec)};
}

RetentionClock::RetentionClock(Database& database, Source source)
    : database_(&database), source_(std::move(source)), base_(source_()) {
    Statement row = database.query("SELECT wall, doubt, longest_stop, needs_operator FROM retention_clock");
    if (!row.step()) {
        return;
    }
    state_ = {std::chrono::seconds(row.integer(1)), std::chrono::seconds(row.integer(2)),
              row.integer(3) != 0};
    const std::chrono::seconds stop = base_.wall - time_of(row.integer(0));
    if (stop < no_time || stop > longest_ordinary_stop) {
        state_.doubt += stop;
    } else {
        state_.longest_stop = std::max(state_.longest_stop, stop);
    }
}

std::chrono::seconds RetentionClock::doubt_at(Reading reading) const {
    const std::chrono::seconds jump = (reading.wall - base_.wall) - (reading.since_boot - base_.since_boot);
    return state_.doubt + (std::chrono::abs(jump) >= smallest_jump ? jump : no_time);
}

Time RetentionClock::earliest() const {
    const Reading reading = source_();
    return reading.wall - std::max(doubt_at(reading), no_time) - state_.longest_stop;
}

Time RetentionClock::latest() const {
    const Reading reading = source_();
    const std::chrono::seconds behind = -doubt_at(reading);
    return reading.wall + (behind > tolerance ? behind : no_time);
}

Time RetentionClock::before(Time time, std::chrono::seconds span) const {
    Time start = time - span;
    Statement row = database_->query("SELECT until, seconds FROM uncounted_time ORDER BY until DESC");
    while (row.step() && time_of(row.integer(0)) > start) {
        start -= std::chrono::seconds(row.integer(1));
    }
    return start;
}

void RetentionClock::update(bool database_agrees) {
    const Reading reading = source_();
    State state = state_;
    state.doubt = doubt_at(reading);
    state.needs_operator = state.doubt > tolerance && (state.needs_operator || database_agreed_);
    if (database_agrees && !state.needs_operator && state != State()) {
        confirm_at(reading);
    } else if (!is_saved_ || state != state_ || reading.since_boot - base_.since_boot >= clock_save_period) {
        save(state, reading);
    }
    database_agreed_ = database_agrees;
}

void RetentionClock::confirm() {
    confirm_at(source_());
}

void RetentionClock::confirm_at(Reading reading) {
    const std::int64_t wall = seconds_of(reading.wall);
    database_->transact(Database::Durability::power_cut, [&] {
        database_->run("UPDATE uncounted_time SET until = ?1 WHERE until > ?1", wall);
        if (const std::chrono::seconds ahead = doubt_at(reading); ahead > no_time) {
            database_->run("INSERT INTO uncounted_time VALUES (?, ?)", wall, ahead.count());
        }
        store({}, reading);
    });
    remember({}, reading);
}

void RetentionClock::save(const State& state, Reading reading) {
    database_->transact(Database::Durability::crash, [&] { store(state, reading); });
    remember(state, reading);
}

void RetentionClock::store(const State& state, Reading reading) {
    database_->run("REPLACE INTO retention_clock VALUES (1, ?, ?, ?, ?)", seconds_of(reading.wall),
                   state.doubt.count(), state.longest_stop.count(),
                   std::int64_t{state.needs_operator ? 1 : 0});
}

void RetentionClock::remember(const State& state, Reading reading) {
    state_ = state;
    base_ = reading;
    is_saved_ = true;
}

}  // namespace handspan::daemon
