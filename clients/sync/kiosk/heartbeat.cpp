#include "clients/sync/kiosk/heartbeat.h"

#include <optional>

#include "base/text.h"

namespace handspan::sync {
namespace {

constexpr std::chrono::seconds heartbeat_period{10};
/// A busy fleet would otherwise write one row for each change and each kiosk.
constexpr std::chrono::seconds least_heartbeat_period{1};

std::string calibration_in(const json::object& status) {
    const json::object& calibration = status.at("calibration").as_object();
    const json::array* failed = calibration.at("failed_checks").if_array();
    return failed != nullptr && !failed->empty() ? "failed_checks" : proto::text_at(calibration, "state");
}

}  // namespace

void Heartbeat::write(Kiosk& kiosk, Connection& database, const std::string& problem, bool at_once) {
    const auto now = std::chrono::steady_clock::now();
    const std::int64_t position = problem.empty() ? kiosk.cursor().value_or(Cursor()).entry.position : 0;
    next_ = written_ + (position == position_ ? heartbeat_period : least_heartbeat_period);
    if (now < next_ && !at_once) {
        return;
    }
    const json::object store = kiosk.read_changes(0);
    // A kiosk takes only each subject's last row, so one that is part of the way has skipped some deletions.
    const LogEntry entry = problem.empty() ? kiosk.cursor().value_or(Cursor()).entry : LogEntry();
    const Bytes confirmed = kiosk.has_caught_up() ? entry.tag : Bytes();
    std::vector<Bytes> duplicates;
    for (const json::value& pair : store.at("duplicates").as_array()) {
        for (const char* key : {"subject", "duplicate_of"}) {
            duplicates.emplace_back(pair.at(key).as_string().begin(), pair.at(key).as_string().end());
        }
    }
    const json::object status = kiosk.service().call("Status");
    const std::string run = proto::text_at(store, "run");
    // Each run of the service has its own row. A row with this signing key that was last seen before this run
    // started is an earlier run's. Any other is a clone's, and stays for as long as that is seen.
    database.query(
        "WITH own AS (SELECT now() - $4 * interval '1 ms' AS started, "
        "set_config('synchronous_commit', 'off', true)), "
        "earlier AS (DELETE FROM handspan.kiosks USING own WHERE run <> $1 "
        "AND (run = $11 OR (signing_key = $3 AND ($3 <> '' OR name = $2) "
        "AND last_seen < greatest(own.started, now() - interval '5 min')))) "
        "INSERT INTO handspan.kiosks "
        "SELECT current_user, $1, $2, $3, started, now(), $5, $6, $7, $8, $9, left($10, 4096), $12, $13 FROM "
        "own "
        "ON CONFLICT (role, run) DO UPDATE "
        "SET (name, last_seen, position, unsent, camera, calibration, version, problem, confirmed, "
        "duplicates) = "
        "($2, now(), $5, $6, $7, $8, $9, left($10, 4096), $12, $13)",
        {run, kiosk.name(), proto::text_at(status, "signing_key"), store.at("uptime_ms").as_int64(),
         entry.position, store.at("unsent").as_int64(),
         proto::text_at(status.at("camera").as_object(), "state"), calibration_in(status),
         proto::text_at(status, "version"), printable(problem), run_, confirmed, duplicates});
    written_ = now;
    next_ = now + heartbeat_period;
    position_ = position;
    run_ = run;
}

}  // namespace handspan::sync
