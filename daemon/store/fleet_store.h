#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "daemon/store/audit_trail.h"
#include "daemon/store/fleet_status.h"
#include "daemon/store/subject_table.h"

namespace handspan::daemon {

/// A subject as it travels between kiosks.
struct SharedSubject {
    /// Only its id, deletion mark, terms, time of enrolment, version and hands count. The id is empty if the
    /// fleet has purged it and the store does not hold it.
    Subject subject;
    Bytes record;
    /// The fleet's keyed hash of the id.
    std::string digest;
    bool purged = false;  ///< The fleet has removed the id of this deleted subject.
};

struct SubjectUse {
    std::string subject;
    Time time;
};

/// A change that lost to another kiosk's. It is kept until handspan-sync has told the database.
struct Conflict {
    std::int64_t number = 0;
    Time time;
    std::string subject;
    std::string outcome;
};

/// The store's side of synchronisation: what it has yet to send, and the merging of what arrives. Throws
/// StoreError.
class FleetStore {
public:
    FleetStore(Database& database, SubjectTable& subjects, AuditTrail& audit)
        : database_(&database), subjects_(&subjects), audit_(&audit) {}

    /// What handspan-sync stored with its last batch. Empty if the store is in no fleet.
    [[nodiscard]] std::string cursor() const;

    /// Deletions come first. A damaged enrolment is never sent.
    [[nodiscard]] std::vector<SharedSubject> unsent_subjects(std::size_t limit) const;
    [[nodiscard]] std::vector<SubjectUse> unsent_uses(std::int64_t limit) const;
    [[nodiscard]] std::vector<Conflict> conflicts(std::int64_t limit) const;

    struct Batch {
        std::string cursor;
        /// Forgets what the database is known to have, so that everything is compared with it again.
        bool restart = false;
        std::vector<SharedSubject> subjects;
        /// The database has lost these subjects.
        std::vector<std::string> resend;
        std::vector<SubjectUse> uses;
        /// The database has the conflicts up to this number.
        std::int64_t sent_conflicts = 0;
    };
    struct Replacement {
        Subject subject;
        bool was_enrolled = false;
    };
    /// Merges the batch and moves the cursor, in one transaction. `caller` is the model for its audit
    /// entries.
    std::vector<Replacement> apply(const Batch& batch, const AuditEntry& caller);

    struct Report {
        std::optional<std::int64_t> behind;
        std::optional<Time> database_time;
        std::string problem;
    };
    void take_report(const Report& report);
    [[nodiscard]] FleetStatus status() const;

private:
    using Clock = std::chrono::steady_clock;

    /// Returns the subject if it has changed.
    std::optional<Subject> merge(const Subject& own, const SharedSubject& shared, const AuditEntry& caller);
    std::vector<Replacement> merge_all(const std::vector<SharedSubject>& subjects, const AuditEntry& caller);
    /// The subject as the store holds it, with the deletions that a purge has removed the mark of.
    Subject with_purged_deletions(const SharedSubject& shared);
    [[nodiscard]] proto::SubjectVersion remembered_deletions(const std::string& digest) const;
    void remember_deletions(const SharedSubject& shared);
    [[nodiscard]] bool has_same_content(const Subject& own, const SharedSubject& shared) const;
    void set_unsent(const Subject& subject, bool unsent);
    void add_conflict(const std::string& id, const char* outcome, const AuditEntry& caller);
    void add_audit_entry(const std::string& id, const char* outcome, AuditEntry caller);

    Database* database_;
    SubjectTable* subjects_;
    AuditTrail* audit_;
    std::int64_t behind_ = 0;
    std::string problem_;
    std::optional<Clock::time_point> caught_up_;
    /// The database server's time, and the moment at which it was reported.
    std::optional<std::pair<Time, Clock::time_point>> database_time_;
};

}  // namespace handspan::daemon
