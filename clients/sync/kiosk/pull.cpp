#include "clients/sync/kiosk/pull.h"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/text.h"
#include "clients/sync/database/schema.h"
#include "clients/sync/messages/errors.h"
#include "clients/sync/messages/log.h"
#include "clients/sync/messages/outcome.h"

namespace handspan::sync {
namespace {

constexpr std::chrono::seconds pull_time{3};
/// Each pull verifies the rest of the log anew. It takes rows for this many times as long as that took.
constexpr int pull_time_per_verification = 8;
constexpr std::int64_t harmless_clock_error_s = 300;
/// Of one pull. The further ones are only counted.
constexpr std::size_t max_reported_rows = 20;

/// Finds the ids of rows that have none, among the store's. It lists the store at most once.
class IdFinder {
public:
    IdFinder(Kiosk& kiosk, const Fleet& fleet) : kiosk_(&kiosk), fleet_(&fleet) {}

    std::string id_of(const SubjectRow& row) {
        if (!row.id.empty()) {
            return row.id;
        }
        if (!ids_) {
            ids_ = kiosk_->ids_by_digest(*fleet_);
        }
        const auto found = ids_->find(to_hex(row.entry.digest));
        return found != ids_->end() ? found->second : "";
    }

private:
    Kiosk* kiosk_;
    const Fleet* fleet_;
    std::optional<std::map<std::string, std::string>> ids_;
};

void pull_uses(Kiosk& kiosk, Connection& database, const Fleet& fleet, Cursor cursor,
               std::int64_t database_time) {
    for (;;) {
        UsePage page = uses_after(database, fleet, cursor.use_position);
        if (page.position == std::exchange(cursor.use_position, page.position)) {
            return;
        }
        for (Use& use : page.uses) {
            // A use is never moved back, because it would stay there when a slow clock is set right.
            use.time += std::max<std::int64_t>(clock_error(database_time), 0);
        }
        kiosk.apply(page.uses, cursor);
    }
}

void report_damaged_rows(Kiosk& kiosk, Connection& database, const std::vector<Bytes>& ids) {
    for (const Bytes& id : ids) {
        log(conflict_text(as_text(id), "damaged_row"));
    }
    database.query(
        "INSERT INTO handspan.conflicts SELECT $1, id, 'damaged_row', now(), 0 FROM unnest($2) AS id ON "
        "CONFLICT DO NOTHING",
        {kiosk.name(), ids});
}

/// Returns the store's cursor, and gives it one if it is new to the fleet or `recover` has been run. Throws
/// Refused if the database is not the one that the store has followed.
Cursor checked_cursor(Kiosk& kiosk, const SubjectLog& subjects) {
    const Fleet& fleet = subjects.fleet();
    const std::optional<Cursor> cursor = kiosk.cursor();
    if (cursor && cursor->fleet_id != to_hex(fleet.id())) {
        throw Refused(
            "This kiosk belongs to another fleet than the database does, so it has stopped synchronising and "
            "keeps its subjects. Check --database and --key. To move the kiosk and its subjects to this "
            "fleet, run `handspan-sync leave`.");
    }
    if (!cursor || cursor->epoch < fleet.epoch()) {
        log(cursor ? "The database was recovered. Comparing all subjects with it." : "Joining the fleet.");
        Cursor start = {to_hex(fleet.id()), fleet.epoch()};
        kiosk.restart(start);
        return start;
    }
    if (cursor->epoch != fleet.epoch() || !subjects.contains(cursor->entry)) {
        throw Refused(
            "The database lacks changes that this kiosk has taken from it: it was restored, emptied or "
            "replaced. The kiosk has stopped synchronising, and keeps its subjects. If this is the right "
            "database, run `handspan-sync recover` once.");
    }
    return *cursor;
}

}  // namespace

std::int64_t clock_error(std::int64_t database_time) {
    const std::int64_t error =
        std::chrono::system_clock::to_time_t(std::chrono::system_clock::now()) - database_time;
    return std::abs(error) > harmless_clock_error_s ? error : 0;
}

Pulled pull(Kiosk& kiosk, Connection& database, const FleetKeys& keys) {
    using Clock = std::chrono::steady_clock;
    database.begin_snapshot();
    const SubjectLog subjects(database, open_fleet(database, keys));
    Cursor cursor = checked_cursor(kiosk, subjects);
    kiosk.share_hash_key(subjects.fleet());
    const std::int64_t head = subjects.head().position;
    const Clock::time_point start = Clock::now();
    if (cursor.entry.position < head) {
        subjects.verify_after(cursor.entry);
    }
    const Clock::time_point end = start + pull_time + (Clock::now() - start) * pull_time_per_verification;

    Pulled pulled;
    IdFinder finder(kiosk, subjects.fleet());
    std::vector<Bytes> damaged;
    while (cursor.entry.position < head && (pulled.rows == 0 || Clock::now() < end)) {
        std::vector<SubjectRow> rows = subjects.rows_after(cursor.entry.position);
        cursor.entry = rows.at(rows.size() - 1).entry;
        pulled.rows += std::ssize(rows);
        for (SubjectRow& row : rows) {
            row.id = finder.id_of(row);
            if (!row.subject && std::cmp_less(pulled.damaged++, max_reported_rows)) {
                damaged.emplace_back(row.id.begin(), row.id.end());
            }
        }
        std::erase_if(rows, [](const SubjectRow& row) { return row.id.empty() && !row.subject; });
        kiosk.apply(rows, cursor);
    }
    pulled.behind = head - cursor.entry.position;
    const std::int64_t database_time = server_time_us(database) / 1'000'000;
    if (pulled.behind == 0) {
        // A use is taken only after its subject.
        pull_uses(kiosk, database, subjects.fleet(), cursor, database_time);
    }
    database.commit();
    if (!damaged.empty()) {
        report_damaged_rows(kiosk, database, damaged);
    }
    kiosk.report_progress(pulled.behind, database_time);
    return pulled;
}

}  // namespace handspan::sync
