#include "clients/sync/admin/reseal.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "base/file.h"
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

/// A kiosk whose change loses to a purged deletion reports the id once more, and keeps its mark. This purges
/// such ids again, and returns their number.
std::int64_t purge_reported_ids(Connection& database, SubjectLog& subjects, std::int64_t days) {
    const Rows ids = database.query(
        "SELECT subject FROM handspan.conflicts GROUP BY subject "
        "HAVING max(time) <= now() - $1 * interval '1 day'",
        {days});
    std::int64_t purged = 0;
    for (int i = 0; i < ids.size(); ++i) {
        std::vector<SubjectRow> rows = subjects.rows_of({subjects.fleet().digest_of(ids.text(i, 0))});
        if (!rows.empty() && rows[0].subject.value_or(json::object()).contains("purged")) {
            subjects.append(std::move(rows));
            database.query("DELETE FROM handspan.conflicts WHERE subject = $1", {ids.bytes(i, 0)});
            ++purged;
        }
    }
    return purged;
}

}  // namespace

Outcome init(Connection& database, const std::filesystem::path& key_file) {
    database.begin_write();
    const bool is_new = schema_version_of(database) == 0;
    const bool makes_key = is_new && !path_exists(key_file);
    const FleetKeys keys = makes_key ? new_fleet_keys() : read_key_file(key_file);
    migrate_schema(database, keys);
    open_fleet(database, keys, AcceptedKeys::any);
    if (makes_key) {
        write_key_file(key_file, keys);
    }
    database.commit();
    std::string text = is_new ? "Made the schema.\n" : "The schema is up to date.\n";
    if (makes_key) {
        text += fmt::format(
            "Made the fleet's key in {}. Copy it to each kiosk, and keep a copy apart from the database's "
            "backups.\n",
            printable(key_file.string()));
    } else if (is_new) {
        text +=
            "If kiosks with this key have used another database, they wait until you run `handspan-sync "
            "recover`.\n";
    }
    return {{{"made_schema", is_new}, {"made_key", makes_key}}, text};
}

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
        "UPDATE handspan.kiosks SET position = 0");
    commit_header(database, renewed.fleet());
    return {{{"kept", counts.authentic}, {"damaged", counts.damaged}},
            fmt::format("Subjects kept: {}. Rows dropped because they are not authentic: {}.\n"
                        "Each kiosk now sends what the database lacks. `handspan-sync status` shows when "
                        "they are done.\n",
                        counts.authentic, counts.damaged)};
}

Outcome purge(Connection& database, const std::filesystem::path& key_file, std::int64_t days) {
    database.begin_write();
    SubjectLog subjects(database, open_fleet(database, read_key_file(key_file)));
    const std::int64_t head = subjects.head().position;
    std::int64_t purged = purge_reported_ids(database, subjects, days);
    for (std::int64_t position = 0;;) {
        const Rows marks = database.query(
            "SELECT digest, position FROM handspan.subjects WHERE deleted AND id IS NOT NULL AND position > "
            "$1 AND "
            "position <= $2 AND changed <= now() - $3 * interval '1 day' ORDER BY position LIMIT 128",
            {position, head, days});
        if (marks.size() == 0) {
            break;
        }
        std::vector<Bytes> digests;
        for (int mark = 0; mark < marks.size(); ++mark) {
            digests.push_back(marks.bytes(mark, 0));
            position = marks.integer(mark, 1);
        }
        std::vector<SubjectRow> anonymous;
        std::vector<Bytes> ids;
        for (SubjectRow& row : subjects.rows_of(digests)) {
            if (row.subject && row.subject->at("deleted") == true) {
                ids.emplace_back(row.id.begin(), row.id.end());
                row.id.clear();
                row.subject->erase("subject");
                row.subject->insert_or_assign("purged", true);
                anonymous.push_back(std::move(row));
            }
        }
        purged += std::ssize(anonymous);
        subjects.append(std::move(anonymous));
        database.query("DELETE FROM handspan.conflicts WHERE subject = ANY ($1)", {ids});
    }
    database.query("DELETE FROM handspan.conflicts WHERE time <= now() - $1 * interval '1 day'", {days});
    database.commit();
    return {
        {{"purged", purged}},
        fmt::format("Ids of deleted subjects purged: {}. Each kiosk purges them when it next synchronises.\n",
                    purged)};
}

}  // namespace handspan::sync
