#include "daemon/store/retention.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "base/text.h"

namespace handspan::daemon {
namespace {

constexpr std::chrono::minutes max_clock_offset{5};
/// A use may have been stamped by a clock that was an hour behind, and kiosks report uses only once an hour.
constexpr std::chrono::seconds use_uncertainty = RetentionClock::tolerance + std::chrono::hours(1);

bool database_clock_agrees(const FleetStatus& fleet) {
    return fleet.is_member && fleet.is_caught_up() && fleet.clock_offset &&
           std::chrono::abs(*fleet.clock_offset) <= max_clock_offset;
}

std::string span_text(std::chrono::seconds span) {
    namespace chrono = std::chrono;
    span = chrono::abs(span);
    if (span >= chrono::days(2)) {
        return fmt::format("{} days", chrono::round<chrono::days>(span).count());
    }
    return span >= chrono::hours(2) ? fmt::format("{} hours", chrono::round<chrono::hours>(span).count())
                                    : fmt::format("{} minutes", chrono::round<chrono::minutes>(span).count());
}

std::vector<Retention::Due> due_in(Statement rows) {
    std::vector<Retention::Due> due;
    while (rows.step()) {
        due.push_back({rows.text(0), rows.integer(1) != 0});
    }
    return due;
}

}  // namespace

std::set<std::string> Retention::expired_ids() const {
    Statement row = database_->query("SELECT id FROM subjects WHERE expires > 0 AND expires <= ?",
                                     seconds_of(clock_.latest()));
    std::set<std::string> ids;
    while (row.step()) {
        ids.insert(row.text(0));
    }
    return ids;
}

std::int64_t Retention::unused_before(Time time, int days) const {
    return days == 0 ? INT64_MIN : seconds_of(clock_.before(time, std::chrono::days(days) + use_uncertainty));
}

std::vector<Retention::Due> Retention::next_to_erase(const FleetStatus& fleet, std::int64_t limit) {
    const bool agrees = database_clock_agrees(fleet);
    clock_.update(agrees);
    // The person may have been seen or renewed at another kiosk, and an erasure would reach them all.
    if (fleet.is_member && !agrees) {
        return {};
    }
    bring_future_times_back();
    const std::chrono::seconds offset = fleet.clock_offset.value_or(std::chrono::seconds(0));
    const Time time =
        clock_.earliest() - std::chrono::seconds(agrees && offset.count() > 0 ? offset.count() : 0);
    // Each half uses an index, so a pass that finds nobody reads next to nothing.
    return due_in(database_->query(
        "SELECT id, 1 FROM subjects WHERE expires > 0 AND expires <= ?1 UNION ALL "
        "SELECT id, 0 FROM subjects INDEXED BY activity "
        "WHERE NOT deleted AND max(last_used, enrolled) < ?2 AND expires NOT BETWEEN 1 AND ?1 LIMIT ?3",
        seconds_of(time), unused_before(time, unused_days_), limit));
}

/// A time from a clock that was ahead would keep its subject for that much longer, and hide later uses from
/// the fleet.
void Retention::bring_future_times_back() {
    const Time latest = clock_.latest();
    database_->transact(Database::Durability::crash, [&] {
        database_->run(
            "UPDATE subjects INDEXED BY activity SET enrolled = min(enrolled, ?1), "
            "last_used = min(last_used, ?1), sent_use = min(sent_use, ?1) "
            "WHERE NOT deleted AND max(last_used, enrolled) > ?2",
            seconds_of(latest), seconds_of(latest + std::chrono::days(1)));
    });
}

std::vector<Retention::Due> Retention::due(int unused_days, const std::string& after,
                                           std::int64_t limit) const {
    const Time counted_until = clock_.wall() - std::max(clock_.doubt(), std::chrono::seconds(0));
    return due_in(database_->query(
        "SELECT id, expires BETWEEN 1 AND ?1 AS expired FROM subjects "
        "WHERE NOT deleted AND (expired OR max(last_used, enrolled) < ?2) AND id > ?3 ORDER BY id LIMIT ?4",
        seconds_of(clock_.latest()), unused_before(counted_until, unused_days), after, limit));
}

Retention::Hold Retention::hold(const FleetStatus& fleet) const {
    if (fleet.is_member && (!fleet.is_caught_up() || !fleet.clock_offset)) {
        return {"Nobody is erased by rule, because this kiosk has not caught up with its fleet.",
                "Check that handspan-sync runs and reaches the database."};
    }
    if (fleet.is_member && !database_clock_agrees(fleet)) {
        return {fmt::format("Nobody is erased by rule, because this clock and the database's differ by {}.",
                            span_text(fleet.clock_offset.value_or(std::chrono::seconds(0)))),
                "Set the clock that is wrong."};
    }
    const std::chrono::seconds doubt = clock_.doubt();
    if (std::chrono::abs(doubt) <= RetentionClock::tolerance) {
        return {};
    }
    return {
        doubt.count() > 0
            ? fmt::format("Erasure is held back by {}: the clock jumped ahead, the service was stopped for "
                          "long, or a backup was restored.",
                          span_text(doubt))
            : fmt::format("The clock was set back by {}. Subjects are refused by the time that it would "
                          "show, and erased by the time that it shows.",
                          span_text(doubt)),
        fmt::format("The clock shows {}. If that is wrong, set it. If it is right, run `handspan retention "
                    "--confirm-clock DATE` with today's date.",
                    iso_time(clock_.wall()))};
}

bool Retention::is_in_use() const {
    return unused_days_ > 0 || database_->run("SELECT 1 FROM subjects WHERE expires > 0 LIMIT 1") != 0;
}

}  // namespace handspan::daemon
