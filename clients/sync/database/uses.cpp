#include "clients/sync/database/uses.h"

#include <utility>

namespace handspan::sync {

UsePage uses_after(Connection& database, const Fleet& fleet, std::int64_t position) {
    const Rows rows = database.query(
        "SELECT position, (SELECT id FROM handspan.subjects WHERE digest = uses.digest), time, tag "
        "FROM handspan.uses WHERE position > $1 ORDER BY position LIMIT 1000",
        {position});
    UsePage page = {.position = position};
    for (int row = 0; row < rows.size(); ++row) {
        page.position = rows.integer(row, 0);
        Use use = {rows.text(row, 1), rows.integer(row, 2)};
        if (fleet.use_tag(use.subject, use.time) == rows.bytes(row, 3)) {
            page.uses.push_back(std::move(use));
        }
    }
    return page;
}

void write_uses(Connection& database, const Fleet& fleet, const std::vector<Use>& uses) {
    if (uses.empty()) {
        return;
    }
    std::vector<Bytes> digests;
    std::vector<std::int64_t> times;
    std::vector<Bytes> tags;
    for (const Use& use : uses) {
        digests.push_back(fleet.digest_of(use.subject));
        times.push_back(use.time);
        tags.push_back(fleet.use_tag(use.subject, use.time));
    }
    // A position is at least the time in microseconds, so that positions go on rising after a restore.
    // A stored time in the future is no use that could have happened, and must not block the real ones.
    database.query(
        "INSERT INTO handspan.uses SELECT digest, time, "
        "number + greatest((SELECT max(position) FROM handspan.uses), "
        "(extract(epoch FROM clock_timestamp()) * 1e6)::bigint), tag "
        "FROM unnest($1, $2, $3) WITH ORDINALITY AS new (digest, time, tag, number) "
        "WHERE EXISTS (SELECT FROM handspan.subjects WHERE digest = new.digest AND NOT deleted OFFSET 0) "
        "ON CONFLICT (digest) DO UPDATE "
        "SET (time, position, tag) = (excluded.time, excluded.position, excluded.tag) "
        "WHERE uses.time < excluded.time OR uses.time > extract(epoch FROM now()) + 3600",
        {digests, times, tags});
}

}  // namespace handspan::sync
