#include "clients/sync/kiosk/push.h"

#include <algorithm>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "base/text.h"
#include "clients/sync/database/schema.h"
#include "clients/sync/kiosk/pull.h"
#include "clients/sync/messages/log.h"
#include "clients/sync/messages/outcome.h"

namespace handspan::sync {
namespace {

/// Other kiosks wait while a batch is written.
constexpr std::int64_t push_batch_size = 256;

struct Swap {
    std::vector<SubjectRow> to_write;
    /// Rows that the store has passed in the log, but must look at again.
    std::vector<SubjectRow> to_merge;
};

/// The comparison of compare-and-swap. A row is replaced only by a copy that the service has merged it into.
Swap compare_with_rows(const json::array& unsent, const SubjectLog& subjects, std::int64_t pulled_position) {
    std::vector<Bytes> digests;
    for (const json::value& subject : unsent) {
        digests.push_back(subjects.fleet().digest_of(subject.at("subject").as_string()));
    }
    std::map<std::string, SubjectRow> stored;
    for (const SubjectRow& row : subjects.rows_of(digests)) {
        stored[to_hex(row.entry.digest)] = row;
    }
    Swap swap;
    for (std::size_t i = 0; i < unsent.size(); ++i) {
        json::object own = unsent[i].as_object();
        SubjectRow& row = stored[to_hex(digests[i])];
        row.id = proto::text_at(own, "subject");
        if (row.entry.position > pulled_position) {
            continue;
        }
        if (row.subject && row.subject->at("version") != own.at("replaces")) {
            swap.to_merge.push_back(std::move(row));
            continue;
        }
        SubjectRow next = {
            {.digest = digests[i]}, own.at("revision").as_int64(), row.id, {}, own.at("deletes") == true};
        for (const char* key : {"revision", "replaces", "deletes"}) {
            own.erase(key);
        }
        next.subject = std::move(own);
        swap.to_write.push_back(std::move(next));
    }
    return swap;
}

std::vector<Use> uses_in(const json::array& unsent) {
    std::vector<Use> uses;
    for (const json::value& use : unsent) {
        uses.push_back({std::string(use.at("subject").as_string()), use.at("time").as_int64()});
    }
    return uses;
}

std::vector<Use> on_database_clock(std::vector<Use> uses, std::int64_t database_time) {
    for (Use& use : uses) {
        use.time = std::clamp<std::int64_t>(use.time - clock_error(database_time), 1, database_time + 1);
    }
    return uses;
}

void write_conflicts(Connection& database, const std::string& kiosk, const json::array& conflicts) {
    for (const json::value& conflict : conflicts) {
        const std::string subject(conflict.at("subject").as_string());
        const std::string outcome(conflict.at("outcome").as_string());
        database.query(
            "INSERT INTO handspan.conflicts VALUES ($1, $2, $3, to_timestamp($4), $5) ON CONFLICT DO NOTHING",
            {kiosk, Bytes(subject.begin(), subject.end()), outcome, conflict.at("time").as_int64(),
             conflict.at("number").as_int64()});
        log(conflict_text(subject, outcome));
    }
}

}  // namespace

Pushed push(Kiosk& kiosk, Connection& database, const FleetKeys& keys) {
    const json::object unsent = kiosk.read_changes(push_batch_size);
    const json::array& changes = unsent.at("subjects").as_array();
    const json::array& conflicts = unsent.at("conflicts").as_array();
    const std::vector<Use> uses = uses_in(unsent.at("uses").as_array());
    const std::optional<Cursor> cursor = kiosk.cursor();
    if (changes.empty() && conflicts.empty() && uses.empty()) {
        return {};
    }
    database.begin_write();
    SubjectLog subjects(database, open_fleet(database, keys));
    if (!cursor || cursor->epoch != subjects.fleet().epoch() || !subjects.contains(cursor->entry)) {
        // The store or the database was replaced since the pull. The next one deals with that.
        database.commit();
        return {.had_work = true};
    }
    Swap swap = compare_with_rows(changes, subjects, cursor->entry.position);
    const Pushed pushed = {std::ssize(swap.to_write), std::ssize(conflicts), true};
    subjects.append(std::move(swap.to_write));
    if (!uses.empty()) {
        write_uses(database, subjects.fleet(), on_database_clock(uses, server_time_us(database) / 1'000'000));
    }
    write_conflicts(database, kiosk.name(), conflicts);
    database.commit();

    if (!swap.to_merge.empty()) {
        kiosk.apply(swap.to_merge, *cursor);
    }
    if (!uses.empty() || !conflicts.empty()) {
        kiosk.apply(uses, *cursor, conflicts.empty() ? 0 : conflicts.back().at("number").as_int64());
    }
    return pushed;
}

}  // namespace handspan::sync
