#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "clients/sync/database/connection.h"
#include "clients/sync/sealing/fleet.h"

namespace handspan::sync {

/// The channel on which writers announce changes.
constexpr const char* change_channel = "handspan";

/// A subject's last entry in the log, and the row that belongs to it.
struct SubjectRow {
    LogEntry entry;
    std::int64_t revision = 0;
    /// Empty if the fleet has purged it, or if the row is missing or shows another.
    std::string id;
    /// A SharedSubject of the Varlink interface. Empty if the row is missing or not authentic.
    std::optional<json::object> subject;
    /// For append(): it brings a deletion, which `status` must still find once the id is enrolled again.
    bool deletes = false;
};

/// The tables of subjects and of their changes, within one transaction.
class SubjectLog {
public:
    SubjectLog(Connection& database, Fleet fleet) : database_(&database), fleet_(std::move(fleet)) {}

    [[nodiscard]] const Fleet& fleet() const { return fleet_; }

    [[nodiscard]] LogEntry head() const;
    [[nodiscard]] bool contains(const LogEntry& entry) const;
    /// Throws Refused unless the entries after this one are authentic and have no gap.
    void verify_after(LogEntry previous) const;

    /// The next few rows in the order of the log. Empty at its end.
    [[nodiscard]] std::vector<SubjectRow> rows_after(std::int64_t position) const;
    /// The rows of those of the subjects that the log has.
    [[nodiscard]] std::vector<SubjectRow> rows_of(const std::vector<Bytes>& digests) const;

    // These need a writer's transaction.
    /// Gives each row a new entry at the log's end, writes both, and announces them.
    void append(std::vector<SubjectRow> rows);
    /// Seals the rows for the entries that they have, and leaves the log and the times of their changes
    /// alone.
    void reseal(const std::vector<SubjectRow>& rows);

private:
    [[nodiscard]] std::vector<SubjectRow> rows_for(const std::string& entries,
                                                   const Parameter& parameter) const;

    Connection* database_;
    Fleet fleet_;
};

}  // namespace handspan::sync
