#include "clients/sync/admin/reseal.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "base/text.h"
#include "clients/sync/database/schema.h"
#include "clients/sync/database/subject_log.h"

namespace handspan::sync {
namespace {

struct RowCounts {
    std::int64_t authentic = 0;
    std::int64_t damaged = 0;
};

/// Visits the authentic rows in pages, in the order of the log.
RowCounts for_each_page(const SubjectLog& subjects,
                        const std::function<void(std::vector<SubjectRow>&)>& visit) {
    RowCounts counts;
    for (std::vector<SubjectRow> rows = subjects.rows_after(0); !rows.empty();) {
        const std::int64_t position = rows.back().entry.position;
        counts.damaged += static_cast<std::int64_t>(
            std::erase_if(rows, [](const SubjectRow& row) { return !row.subject; }));
        counts.authentic += std::ssize(rows);
        visit(rows);
        rows = subjects.rows_after(position);
    }
    return counts;
}

void commit_header(Connection& database, const Fleet& fleet) {
    database.query("UPDATE handspan.fleet SET sealed = $1", {fleet.sealed_header()});
    database.script(fmt::format("NOTIFY {}", change_channel));
    database.commit();
}

}  // namespace

Outcome rotate_key(Connection& database, const std::filesystem::path& key_file) {
    database.begin_write();
    // A role that may not rotate must fail here. A key file that is ahead of the database stops its kiosk.
    database.script("UPDATE handspan.fleet SET sealed = sealed WHERE false");
    FleetKeys keys = read_key_file(key_file);
    const SubjectLog old(database, open_fleet(database, keys, AcceptedKeys::any));
    // The key is on disk before anything is sealed under it. If the file is already ahead, a rotation was cut
    // off.
    if (old.fleet().key() == keys.keys.back()) {
        keys.keys.push_back(random_key());
        write_key_file(key_file, keys);
    }
    SubjectLog renewed(database, old.fleet().with(keys.keys.back(), old.fleet().epoch()));
    const RowCounts counts =
        for_each_page(old, [&](const std::vector<SubjectRow>& rows) { renewed.reseal(rows); });
    commit_header(database, renewed.fleet());
    return {{{"sealed", counts.authentic}, {"damaged", counts.damaged}},
            fmt::format(
                "Subjects sealed under the new key: {}. Rows left alone because they are not authentic: {}.\n"
                "Copy {} to every kiosk now. Each waits for it, and then resumes by itself.\n",
                counts.authentic, counts.damaged, printable(key_file.string()))};
}

Outcome recover(Connection& database, const std::filesystem::path& key_file) {
    database.begin_write();
    const FleetKeys keys = read_key_file(key_file);
    const SubjectLog old(database, open_fleet(database, keys, AcceptedKeys::any));
    // The time is above every epoch that the kiosks know, including those that a restore has lost.
    SubjectLog renewed(database, old.fleet().with(keys.keys.back(), std::max(old.fleet().epoch() + 1,
                                                                             server_time_us(database))));
    database.script("CREATE TEMPORARY TABLE new_log (LIKE handspan.log) ON COMMIT DROP");
    LogEntry last;
    const RowCounts counts = for_each_page(old, [&](std::vector<SubjectRow>& rows) {
        std::vector<std::int64_t> positions;
        std::vector<Bytes> digests;
        std::vector<Bytes> tags;
        for (SubjectRow& row : rows) {
            last = row.entry = renewed.fleet().entry_after(last, row.entry.digest);
            positions.push_back(last.position);
            digests.push_back(last.digest);
            tags.push_back(last.tag);
        }
        renewed.reseal(rows);
        database.query("INSERT INTO new_log SELECT * FROM unnest($1, $2, $3)", {positions, digests, tags});
    });
    database.script(
        "DELETE FROM handspan.log; INSERT INTO handspan.log SELECT * FROM new_log; ANALYZE new_log; "
        "DELETE FROM handspan.subjects WHERE NOT EXISTS (SELECT FROM new_log WHERE digest = "
        "subjects.digest); "
        "UPDATE handspan.subjects SET deletion_position = position WHERE deletion_position IS NOT NULL; "
        "UPDATE handspan.kiosks SET position = 0");
    commit_header(database, renewed.fleet());
    return {{{"kept", counts.authentic}, {"damaged", counts.damaged}},
            fmt::format("Subjects kept: {}. Rows dropped because they are not authentic: {}.\n"
                        "Each kiosk now sends what the database lacks. `handspan-sync status` shows when "
                        "they are done.\nA kiosk that joined after the backup is missing from that list "
                        "until it reports, "
                        "so check that all are there.\n",
                        counts.authentic, counts.damaged)};
}

}  // namespace handspan::sync
