// The members of Registry that keep data no longer than allowed.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/text.h"
#include "daemon/store/registry.h"
#include "daemon/store/subject_errors.h"
#include "proto/record/record_file.h"

namespace handspan::daemon {
namespace {

/// A verification waits for at most one batch.
constexpr std::int64_t erasures_per_batch = 32;

/// When the hand was enrolled. For a record that came from another store, only its wrapper can tell.
Time first_enrolment_of(const Subject& subject, const SubjectTable& subjects) {
    Time time = subject.enrolled;
    const proto::RecordFile file =
        proto::read_record_file(subjects.record_if_intact(subject).value_or(Bytes()))
            .value_or(proto::RecordFile());
    for (const proto::RecordFile::Block& block : file.blocks) {
        if (block.header) {
            time = std::min(time, block.header->created.value_or(time));
        }
    }
    return time;
}

}  // namespace

void Registry::check_expiry(const TermsChange& change) const {
    const Time time = retention_.clock().latest();
    if (change.expires && *change.expires != TermsChange::never && *change.expires <= time) {
        throw RefusedParameter(
            "expires",
            fmt::format("The expiry {} has passed, since it is {} now, so nothing was changed. Give a "
                        "later one, or delete the subject.",
                        iso_time(*change.expires), iso_time(time)));
    }
}

void Registry::check_enrolment(const Enrolment& enrolment) const {
    const Subject old = subjects_.find(enrolment.id);
    if (enrolment.known_deletions && !enrolment.known_deletions->knows_deletions_of(old.version)) {
        throw DeletedSince(enrolment.id);
    }
    check_expiry(enrolment.terms);
    if (!enrolment.replace && !old.deleted) {
        throw SubjectExists(enrolment.id);
    }
    if (!enrolment.terms.expires && retention_.has_expired(old.terms)) {
        throw RefusedParameter("expires",
                               fmt::format("\"{}\" has expired. To renew it, give a new expiry, or say "
                                           "that it never expires.",
                                           enrolment.id));
    }
}

void Registry::note_use(const MatchResult& result) {
    if (result.match) {
        unsaved_uses_[result.subject] = retention_.clock().latest();
    }
}

void Registry::write_uses() {
    for (const auto& [id, time] : unsaved_uses_) {
        subjects_.set_last_used(id, time);
    }
    unsaved_uses_.clear();
}

void Registry::save_uses() {
    uses_log_.attempt([this] { write_uses(); });
}

std::size_t Registry::erase_due(const FleetStatus& fleet) {
    // A use that a full disk kept out of the store must get there first.
    write_uses();
    const std::vector<Retention::Due> batch = retention_.next_to_erase(fleet, erasures_per_batch);
    if (!batch.empty()) {
        file_.database().transact(Database::Durability::power_cut, [&] {
            for (const Retention::Due& due : batch) {
                subjects_.erase(due.id, SubjectTable::Cause::retention);
                audit_.add({.time = now(),
                            .uid = ::geteuid(),
                            .pid = ::getpid(),
                            .method = "Retention",
                            .subject = due.id,
                            .outcome = due.reason()});
            }
        });
    }
    for (const Retention::Due& due : batch) {
        unload(due.id);
    }
    // The log is emptied once, after the last batch of a pass.
    if (std::exchange(is_erasing_, !batch.empty()) && batch.empty()) {
        subjects_.finish_erasing();
    }
    return batch.size();
}

DeletionOutcome Registry::import_deletion(const std::string& id, const proto::SubjectVersion& deletions,
                                          Time time) {
    const Subject subject = subjects_.find(id);
    if (subject.version.knows_deletions_of(deletions)) {
        return DeletionOutcome::known;
    }
    DeletionOutcome outcome = subject.deleted ? DeletionOutcome::marked : DeletionOutcome::erased;
    // In a fleet, a deletion wins against every change that did not know of it.
    if (!subject.deleted && fleet_.cursor().empty() && first_enrolment_of(subject, subjects_) > time) {
        subjects_.outlive_deletions(id, deletions);
        outcome = DeletionOutcome::kept;
    } else {
        subjects_.merge_deletions(id, deletions, time);
        unload(id);
    }
    subjects_.finish_erasing();
    return outcome;
}

Purged Registry::purge(const std::vector<std::string>& ids) {
    const Purged purged = purge_ids(file_.database(), ids);
    subjects_.empty_log();
    return purged;
}

Purged Registry::purge_subject(const std::string& id) {
    const Subject subject = subjects_.find(id);
    if (!subject.deleted) {
        throw RefusedParameter("about",
                               fmt::format("\"{}\" is enrolled. Delete it first, and then purge it.", id));
    }
    return subject.unsent && fleet_status().is_member ? Purged{.unsent = 1} : purge({id});
}

Purged Registry::purge_until(Time time) {
    const OldIds old = ids_gone_by(file_.database(), time, fleet_status().is_member);
    Purged purged = purge(old.ids);
    purged.unsent = old.unsent;
    return purged;
}

}  // namespace handspan::daemon
