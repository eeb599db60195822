#include "daemon/store/fleet_store.h"

#include <algorithm>
#include <utility>

#include "daemon/store/purge.h"

namespace handspan::daemon {
namespace {

/// Keeps a reply far below the limits of the socket.
constexpr std::size_t max_unsent_bytes = std::size_t{2} << 20;
/// A batch with more new subjects than this gets one audit entry for them all, so that joining a large fleet
/// does not push everything else out of the trail.
constexpr std::ptrdiff_t max_audited_new_subjects = 10;

constexpr const char* lost_to_deletion = "lost_to_deletion";
constexpr const char* lost_to_earlier_change = "lost_to_earlier_change";

}  // namespace

std::string FleetStore::cursor() const {
    Statement row = database_->query("SELECT cursor FROM fleet");
    return row.step() ? row.text(0) : "";
}

std::vector<SharedSubject> FleetStore::unsent_subjects(std::size_t limit) const {
    std::vector<SharedSubject> unsent;
    std::size_t bytes = 0;
    Statement row = database_->query("SELECT id FROM subjects WHERE unsent ORDER BY deleted DESC");
    while (unsent.size() < limit && bytes < max_unsent_bytes && row.step()) {
        SharedSubject shared = {subjects_->find(row.text(0))};
        if (!shared.subject.deleted) {
            shared.record = subjects_->record_if_intact(shared.subject).value_or(Bytes());
        }
        const bool is_intact =
            shared.subject.deleted || (!shared.subject.hands.empty() && !shared.record.empty());
        if (is_intact && !shared.subject.version.changes.empty()) {
            bytes += shared.record.size();
            unsent.push_back(std::move(shared));
        }
    }
    return unsent;
}

std::vector<SubjectUse> FleetStore::unsent_uses(std::int64_t limit) const {
    Statement row = database_->query(
        "SELECT id, last_used FROM subjects INDEXED BY unsent_uses "
        "WHERE last_used > sent_use + 3600 AND NOT unsent LIMIT ?",
        limit);
    std::vector<SubjectUse> uses;
    while (row.step()) {
        uses.push_back({row.text(0), time_of(row.integer(1))});
    }
    return uses;
}

std::vector<Conflict> FleetStore::conflicts(std::int64_t limit) const {
    Statement row = database_->query(
        "SELECT number, time, subject, outcome FROM conflicts ORDER BY number LIMIT ?", limit);
    std::vector<Conflict> conflicts;
    while (row.step()) {
        conflicts.push_back({row.integer(0), time_of(row.integer(1)), row.text(2), row.text(3)});
    }
    return conflicts;
}

std::vector<FleetStore::Replacement> FleetStore::apply(const Batch& batch, const AuditEntry& caller) {
    std::vector<Replacement> replacements;
    // A use that a power cut undoes is taken again, because the cursor goes back with it.
    const bool must_last = batch.restart || !batch.subjects.empty();
    database_->transact(must_last ? Database::Durability::power_cut : Database::Durability::crash, [&] {
        if (batch.restart) {
            database_->run("UPDATE subjects SET unsent = 1, sent_use = 0");
            database_->run("DELETE FROM fleet_deletions WHERE ? = ''", batch.cursor);
            add_audit_entry("", batch.cursor.empty() ? "left_fleet" : "joined_fleet", caller);
        }
        replacements = merge_all(batch.subjects, caller);
        for (const std::string& id : batch.resend) {
            database_->run("UPDATE subjects SET unsent = 1 WHERE id = ?", id);
        }
        for (const auto& [id, time] : batch.uses) {
            database_->run(
                "UPDATE subjects SET last_used = max(last_used, ?1), sent_use = max(sent_use, ?1) "
                "WHERE id = ?2 AND NOT deleted",
                seconds_of(time), id);
        }
        database_->run("DELETE FROM conflicts WHERE number <= ?", batch.sent_conflicts);
        database_->run("UPDATE fleet SET cursor = ?", batch.cursor);
    });
    if (batch.restart) {
        caught_up_.reset();
        behind_ = 0;
        problem_.clear();
    }
    return replacements;
}

std::vector<FleetStore::Replacement> FleetStore::merge_all(const std::vector<SharedSubject>& subjects,
                                                           const AuditEntry& caller) {
    std::vector<Replacement> replacements;
    std::vector<std::string> to_purge;
    for (const SharedSubject& shared : subjects) {
        if (shared.subject.id.empty()) {
            remember_deletions(shared);
            continue;
        }
        const Subject own = with_purged_deletions(shared);
        remember_deletions(shared);
        const std::optional<Subject> merged = merge(own, shared, caller);
        if (merged && (!own.deleted || !merged->deleted)) {
            replacements.push_back({*merged, !own.deleted});
        }
        // The id stays while the operator has yet to hear of a conflict, or the fleet of a further deletion.
        if (shared.purged &&
            database_->run(
                "SELECT NOT unsent AND id NOT IN (SELECT subject FROM conflicts) FROM subjects WHERE id = ?",
                own.id) != 0) {
            to_purge.push_back(own.id);
        }
    }
    const bool is_bulk =
        std::ranges::count(replacements, false, &Replacement::was_enrolled) > max_audited_new_subjects;
    for (const auto& [subject, was_enrolled] : replacements) {
        if (was_enrolled || !is_bulk) {
            add_audit_entry(subject.id, subject.deleted ? "deleted" : "done", caller);
        }
    }
    if (is_bulk) {
        add_audit_entry("", "done", caller);
    }
    purge_ids(*database_, to_purge);
    return replacements;
}

std::optional<Subject> FleetStore::merge(const Subject& own, const SharedSubject& shared,
                                         const AuditEntry& caller) {
    const Subject& other = shared.subject;
    const bool is_damaged = !own.deleted && (own.hands.empty() || !subjects_->record_if_intact(own));
    const bool own_is_lost = own.unsent && !own.deleted && !other.version.descends_from(own.version);
    const bool other_is_lost = own.unsent && !other.deleted && !own.version.descends_from(other.version);
    proto::Winner winner = proto::winner_of({&own.version, own.deleted}, {&other.version, other.deleted});
    if (is_damaged && other.version.knows_deletions_of(own.version)) {
        winner = proto::Winner::fleet;
    }
    if (winner == proto::Winner::kiosk) {
        if (other_is_lost) {
            add_conflict(own.id, lost_to_deletion, caller);
        }
        set_unsent(own, true);
        return std::nullopt;
    }
    if (winner == proto::Winner::neither) {
        if (own_is_lost || other_is_lost) {
            add_conflict(own.id, lost_to_deletion, caller);
        }
        return subjects_->merge_deletions(own.id, other.version);
    }
    if (own.version == other.version && !is_damaged) {
        set_unsent(own, false);
        return std::nullopt;
    }
    if (own_is_lost && !has_same_content(own, shared)) {
        add_conflict(
            own.id, own.version.knows_deletions_of(other.version) ? lost_to_earlier_change : lost_to_deletion,
            caller);
    }
    return subjects_->adopt(other, shared.record);
}

Subject FleetStore::with_purged_deletions(const SharedSubject& shared) {
    Subject own = subjects_->find(shared.subject.id);
    const proto::SubjectVersion purged = remembered_deletions(shared.digest);
    if (own.revision == 0 && !shared.subject.version.knows_deletions_of(purged)) {
        // The database has lost the deletion, so the mark is needed again.
        return subjects_->merge_deletions(own.id, purged);
    }
    if (own.revision > 0 && !own.version.knows_deletions_of(purged)) {
        // The id was enrolled here after the purge.
        own.version.deletions.insert(purged.deletions.begin(), purged.deletions.end());
        own.unsent = true;
        set_unsent(own, true);
    }
    return own;
}

proto::SubjectVersion FleetStore::remembered_deletions(const std::string& digest) const {
    Statement row = database_->query("SELECT version FROM fleet_deletions WHERE digest = ?", digest);
    return proto::version_from_text(row.step() ? row.text(0) : "").value_or(proto::SubjectVersion());
}

void FleetStore::remember_deletions(const SharedSubject& shared) {
    if (shared.subject.deleted) {
        proto::SubjectVersion all = shared.subject.version;
        all.changes.resize(1);
        all.deletions.merge(remembered_deletions(shared.digest).deletions);
        database_->run("INSERT OR REPLACE INTO fleet_deletions VALUES (?, ?)", shared.digest, to_text(all));
    }
}

/// Kiosks that imported the same export before they joined have not changed anything.
bool FleetStore::has_same_content(const Subject& own, const SharedSubject& shared) const {
    return !shared.subject.deleted && own.terms == shared.subject.terms &&
           subjects_->record_if_intact(own) == shared.record;
}

void FleetStore::set_unsent(const Subject& subject, bool unsent) {
    database_->run("UPDATE subjects SET version = ?, unsent = ? WHERE id = ?", to_text(subject.version),
                   std::int64_t{unsent ? 1 : 0}, subject.id);
}

void FleetStore::add_conflict(const std::string& id, const char* outcome, const AuditEntry& caller) {
    database_->run("INSERT INTO conflicts (time, subject, outcome) VALUES (?, ?, ?)", seconds_of(caller.time),
                   id, std::string_view(outcome));
    add_audit_entry(id, outcome, caller);
}

void FleetStore::add_audit_entry(const std::string& id, const char* outcome, AuditEntry caller) {
    caller.subject = id;
    caller.outcome = outcome;
    audit_->add(caller);
}

void FleetStore::take_report(const Report& report) {
    behind_ = report.behind.value_or(behind_);
    problem_ = report.problem;
    if (report.behind == 0 && report.problem.empty()) {
        caught_up_ = Clock::now();
    }
    if (report.database_time) {
        database_time_ = {*report.database_time, Clock::now()};
    }
}

FleetStatus FleetStore::status() const {
    FleetStatus status = {.is_member = !cursor().empty(), .behind = behind_, .problem = problem_};
    if (status.is_member) {
        status.unsent = database_->run("SELECT count(*) FROM subjects WHERE unsent");
    }
    if (caught_up_) {
        status.since_caught_up = Clock::now() - *caught_up_;
    }
    if (database_time_) {
        const auto& [time, reported] = *database_time_;
        status.clock_offset =
            now() - time - std::chrono::round<std::chrono::seconds>(Clock::now() - reported);
    }
    return status;
}

}  // namespace handspan::daemon
