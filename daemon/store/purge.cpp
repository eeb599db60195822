#include "daemon/store/purge.h"

#include <fmt/format.h>

#include <cstdint>
#include <string>
#include <vector>

namespace handspan::daemon {
namespace {

/// SQLite leaves copies of a row behind when it moves rows between pages. Emptying the table zeroes all of
/// its pages and those of its indexes. VACUUM would do that too, but would also rewrite every record.
void rewrite_table(Database& database, const char* table) {
    database.script(fmt::format("CREATE TABLE kept_rows AS SELECT * FROM {0}; DELETE FROM {0}; "
                                "INSERT INTO {0} SELECT * FROM kept_rows; DROP TABLE kept_rows",
                                table)
                        .c_str());
}

}  // namespace

Purged purge_ids(Database& database, const std::vector<std::string>& ids) {
    Purged purged;
    if (ids.empty()) {
        return purged;
    }
    database.transact(Database::Durability::power_cut, [&] {
        database.script("CREATE TEMP TABLE purged (id TEXT PRIMARY KEY) WITHOUT ROWID");
        for (const std::string& id : ids) {
            database.run("INSERT OR IGNORE INTO purged VALUES (?)", id);
        }
        database.run("DELETE FROM purged WHERE (SELECT NOT deleted FROM subjects WHERE id = purged.id)");
        database.run("DELETE FROM subjects WHERE id IN purged");
        purged.marks = database.run("SELECT changes()");
        database.run("UPDATE audit SET subject = '' WHERE subject IN purged");
        purged.audit_entries = database.run("SELECT changes()");
        database.script("DELETE FROM conflicts WHERE subject IN purged; DROP TABLE purged");
        for (const char* table : {"subjects", "audit", "conflicts"}) {
            rewrite_table(database, table);
        }
    });
    return purged;
}

OldIds ids_gone_by(const Database& database, Time time, bool without_unsent) {
    Statement row = database.query(
        "SELECT id, unsent FROM subjects WHERE deleted AND changed <= ?1 UNION ALL "
        "SELECT subject, 0 "
        "FROM (SELECT subject, time FROM audit UNION ALL SELECT subject, time FROM conflicts) "
        "WHERE subject != '' AND subject NOT IN (SELECT id FROM subjects) "
        "GROUP BY subject HAVING max(time) <= ?1",
        seconds_of(time));
    OldIds old;
    while (row.step()) {
        if (without_unsent && row.integer(1) != 0) {
            ++old.unsent;
        } else {
            old.ids.push_back(row.text(0));
        }
    }
    return old;
}

}  // namespace handspan::daemon
