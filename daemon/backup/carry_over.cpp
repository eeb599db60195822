#include "daemon/backup/carry_over.h"

#include <string>
#include <utility>
#include <vector>

#include "daemon/store/purge.h"

namespace handspan::daemon {
namespace {

/// Whether the backup's trail is an earlier state of the replaced one. What has left that trail since, by its
/// limit or by a purge, must not come back.
bool is_same_trail(const Database& replaced, Database& restored) {
    const std::int64_t last = restored.run("SELECT max(number) FROM audit");
    Statement row = replaced.query("SELECT number, time, pid FROM audit WHERE number <= ?", last);
    bool overlaps = false;
    while (row.step()) {
        overlaps = true;
        if (restored.run("SELECT 1 FROM audit WHERE number = ? AND time = ? AND pid = ?", row.integer(0),
                         row.integer(1), row.integer(2)) != 0) {
            return true;
        }
    }
    return !overlaps;
}

/// Whether only a purge can have removed an id of the backup from the replaced store. That is so if its trail
/// has the call that made the backup, and no restore since then but the running one. In a fleet, the
/// database decides on such ids.
bool has_lost_ids_only_by_purge(const Database& replaced, Database& restored) {
    Statement made = restored.query(
        "SELECT number, time, pid FROM audit WHERE method = 'Backup' AND outcome = 'unfinished' "
        "ORDER BY number DESC LIMIT 1");
    return made.step() && restored.run("SELECT cursor = '' FROM fleet") != 0 &&
           replaced
               .query(
                   "SELECT 1 FROM audit WHERE number = ?1 AND time = ? AND pid = ? AND (SELECT cursor = '' "
                   "FROM fleet) AND (SELECT count(*) FROM audit WHERE number > ?1 AND method = 'Restore' AND "
                   "outcome NOT IN ('BadBackup', 'PermissionDenied', 'InvalidParameter', 'HungUp')) <= 1",
                   made.integer(0), made.integer(1), made.integer(2))
               .step();
}

std::vector<std::string> ids_missing_from(const Database& replaced, const Database& restored) {
    std::vector<std::string> ids;
    Statement row = restored.query("SELECT id FROM subjects");
    while (row.step()) {
        if (!replaced.query("SELECT 1 FROM subjects WHERE id = ?", row.text(0)).step()) {
            ids.push_back(row.text(0));
        }
    }
    return ids;
}

}  // namespace

RestoredSubjects carry_deletions(const Database& replaced, StoreFile& restored, bool undelete,
                                 const CancelCheck& check_cancelled) {
    Database& database = restored.database();
    SubjectTable subjects(restored);
    const auto count_subjects = [&] {
        return database.run("SELECT count(*) FROM subjects WHERE NOT deleted");
    };
    const auto is_enrolled = [&](const std::string& id) {
        return database.run("SELECT 1 FROM subjects WHERE id = ? AND NOT deleted", id) != 0;
    };
    RestoredSubjects count = {.unknown = count_subjects()};
    const bool finds_purges = has_lost_ids_only_by_purge(replaced, database);
    Statement row = replaced.query("SELECT id, deleted, version, changed, last_used, enrolled FROM subjects");
    while (row.step()) {
        check_cancelled();
        const std::string id = row.text(0);
        const auto version = proto::version_from_text(row.text(2)).value_or(proto::SubjectVersion());
        bool is_restored = is_enrolled(id);
        count.unknown -= is_restored ? 1 : 0;
        const proto::SubjectVersion old = is_restored ? subjects.find(id).version : version;
        // An id that was purged and then enrolled again has no change in common with the backup's.
        const bool is_reused = finds_purges && !version.changes.empty() && !version.descends_from(old);
        if (is_reused || !old.knows_deletions_of(version)) {
            ++count.deleted_since;
            is_restored = undelete;
        }
        if (is_reused && !undelete) {
            subjects.erase(id);
        }
        // An undeleting restore still keeps the marks of people whom the backup does not hold.
        if (!is_restored && !version.deletions.empty()) {
            subjects.merge_deletions(id, version, time_of(row.integer(3)));
        }
        // Otherwise the retention rules would erase someone who was seen since the backup.
        database.run(
            "UPDATE subjects SET last_used = max(last_used, ?1), enrolled = max(enrolled, ?2) "
            "WHERE id = ?3 AND NOT deleted AND (last_used < ?1 OR enrolled < ?2)",
            row.integer(4), row.integer(5), id);
        count.lost += !is_restored && row.integer(1) == 0 ? 1 : 0;
    }
    if (finds_purges) {
        const std::vector<std::string> purged = ids_missing_from(replaced, database);
        for (const std::string& id : purged) {
            if (!undelete && is_enrolled(id)) {
                subjects.erase(id);
            }
        }
        purge_ids(database, purged);
        count.deleted_since += std::exchange(count.unknown, 0);
    }
    count.subjects = count_subjects();
    return count;
}

std::int64_t carry_audit_trail(const Database& replaced, Database& restored) {
    if (is_same_trail(replaced, restored)) {
        restored.run("DELETE FROM audit");
    }
    const std::int64_t shift = restored.run("SELECT max(number) FROM audit");
    Statement row =
        replaced.query("SELECT number, time, uid, pid, method, subject, outcome, count FROM audit");
    while (row.step()) {
        restored.run(
            "INSERT INTO audit (number, time, uid, pid, method, subject, outcome, count) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            row.integer(0) + shift, row.integer(1), row.integer(2), row.integer(3), row.text(4), row.text(5),
            row.text(6), row.integer(7));
    }
    return shift;
}

}  // namespace handspan::daemon
