#include "daemon/store/subject_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "daemon/system/log.h"
#include "daemon/system/worker.h"

namespace handspan::daemon {
namespace {

using matching::Templates;
using Durability = Database::Durability;

void add_own_change(Subject& subject) {
    subject.version.add_change(proto::random_change_id());
    subject.unsent = true;
}

}  // namespace

SubjectTable::SubjectTable(const StoreFile& file, std::function<Time()> clock)
    : database_(&file.database()),
      key_(&file.key()),
      clock_(std::move(clock)),
      records_(*database_, "records"),
      templates_(*database_, "templates"),
      histories_(*database_, "histories") {
    if (database_->run("SELECT template_version FROM store") != matching::template_version) {
        rebuild_templates();
    }
    finish_erasing();
}

std::optional<Bytes> SubjectTable::record_if_intact(const Subject& subject) const {
    return key_->open(records_.get(subject.record_slot), associated_data_of("record", subject));
}

Bytes SubjectTable::record_of(const Subject& subject) const {
    std::optional<Bytes> record = record_if_intact(subject);
    if (!record) {
        fail_damaged(subject);
    }
    return std::move(*record);
}

History SubjectTable::history_of(const Subject& subject) const {
    if (subject.history_slot == BlobTable::none) {
        return {};
    }
    return unpacked_history(
        key_->open(histories_.get(subject.history_slot), associated_data_of("history", subject))
            .value_or(Bytes()));
}

void SubjectTable::fail_damaged(const Subject& subject) const {
    throw StoreError(database_->path(), fmt::format("the enrolment of \"{}\" is damaged or was tampered "
                                                    "with. Enroll or import it again, as a replacement.",
                                                    subject.id));
}

Subject SubjectTable::put(const std::string& id, ByteSpan record, const Templates& hands,
                          const TermsChange& terms) {
    return change(id, [&](Subject& subject) {
        // If the old templates failed authentication, the stored terms may have been tampered with.
        if (subject.hands.empty()) {
            subject.terms = {};
        }
        terms.apply_to(subject.terms);
        set_record(subject, record);
        subject.hands = hands;
        add_own_change(subject);
    });
}

Subject SubjectTable::edit_terms(const std::string& id, const std::function<void(Terms&)>& edit) {
    return change(id, [&](Subject& subject) {
        if (subject.hands.empty()) {
            fail_damaged(subject);
        }
        edit(subject.terms);
        add_own_change(subject);
    });
}

Subject SubjectTable::erase(const std::string& id, Cause cause) {
    return change(id, [&](Subject& subject) {
        mark_deleted(subject);
        subject.version.add_deletion(cause == Cause::retention ? subject.version.latest() + 1
                                                               : proto::random_change_id());
        subject.unsent = true;
    });
}

Subject SubjectTable::merge_deletions(const std::string& id, const proto::SubjectVersion& other, Time time) {
    Subject known = find(id);
    if (known.version.knows_deletions_of(other)) {
        return known;
    }
    return change(id, [&](Subject& subject) {
        mark_deleted(subject);
        // An export passes this time on, and a later one would erase enrolments that came after the deletion.
        subject.changed = std::min(subject.changed, known.deleted ? std::max(time, known.changed) : time);
        subject.version.deletions.insert(other.deletions.begin(), other.deletions.end());
        subject.version.depth = std::max(subject.version.depth, other.depth);
        add_own_change(subject);
    });
}

Subject SubjectTable::outlive_deletions(const std::string& id, const proto::SubjectVersion& other) {
    return change(id, [&](Subject& subject) {
        subject.version.deletions.insert(other.deletions.begin(), other.deletions.end());
        add_own_change(subject);
    });
}

Subject SubjectTable::adopt(const Subject& copy, ByteSpan record) {
    return change(copy.id, [&](Subject& subject) {
        if (copy.deleted) {
            mark_deleted(subject);
        } else if (!std::ranges::equal(record_if_intact(subject).value_or(Bytes()), record) ||
                   !subject.version.knows_deletions_of(copy.version)) {
            set_record(subject, record);
        }
        // Importing the same record again counts as activity too.
        subject.enrolled = std::max(subject.enrolled, std::min(copy.enrolled, clock_()));
        subject.terms = copy.terms;
        subject.hands = copy.hands;
        subject.version = copy.version;
        subject.unsent = false;
    });
}

void SubjectTable::set_record(Subject& subject, ByteSpan record) {
    records_.erase(subject.record_slot);
    subject.record_slot = records_.put(key_->seal(record, associated_data_of("record", subject)));
    erase_history(subject);
    subject.deleted = false;
    subject.failures = {};
    subject.enrolled = clock_();
}

void SubjectTable::mark_deleted(Subject& subject) {
    records_.erase(subject.record_slot);
    erase_history(subject);
    subject.record_slot = BlobTable::none;
    subject.deleted = true;
    subject.terms = Terms();
    subject.failures = {};
    subject.enrolled = {};
    subject.last_used.reset();
    subject.hands.clear();
}

void SubjectTable::set_last_used(const std::string& id, Time time) {
    database_->transact(Durability::crash, [&] {
        database_->run("UPDATE subjects SET last_used = max(last_used, ?) WHERE id = ? AND NOT deleted",
                       seconds_of(time), id);
    });
    has_unsent_change_ = true;
}

void SubjectTable::set_failures(const std::string& id, Failures failures) {
    database_->transact(Durability::power_cut, [&] {
        database_->run("UPDATE subjects SET failures = ?, last_failure = ? WHERE id = ?", failures.count,
                       seconds_of(failures.last), id);
    });
}

void SubjectTable::edit_history(const std::string& id, std::int64_t revision,
                                const std::function<void(History&)>& edit) {
    database_->transact(Durability::crash, [&] {
        Subject subject = find(id);
        if (subject.revision != revision) {
            return;
        }
        History history = history_of(subject);
        edit(history);
        erase_history(subject);
        database_->run("UPDATE subjects SET history_slot = ? WHERE id = ?",
                       histories_.put(key_->seal(packed(history), associated_data_of("history", subject))),
                       id);
    });
}

void SubjectTable::erase_recent_placements() {
    std::vector<std::pair<std::string, std::int64_t>> revisions;
    for_each([&](const Subject& subject) {
        const auto [right, left] = history_of(subject);
        if (!right.placements.empty() || !left.placements.empty()) {
            revisions.emplace_back(subject.id, subject.revision);
        }
    });
    if (revisions.empty()) {
        return;
    }
    database_->transact(Durability::power_cut, [&] {
        for (const auto& [id, revision] : revisions) {
            Worker::beat();
            edit_history(id, revision, [](History& history) {
                for (matching::HandHistory& hand : history) {
                    hand.placements.clear();
                }
            });
        }
    });
    finish_erasing();
}

void SubjectTable::erase_history(Subject& subject) {
    log_holds_erased_ = log_holds_erased_ || subject.history_slot != BlobTable::none;
    histories_.erase(std::exchange(subject.history_slot, BlobTable::none));
}

void SubjectTable::finish_erasing() {
    if (log_holds_erased_ && database_->checkpoint()) {
        log_holds_erased_ = false;
    } else if (log_holds_erased_) {
        log(LogLevel::warning,
            "erased data stays, encrypted, in the store's files until the next change or start: "
            "the disk is full, or another program reads the store");
    }
}

void SubjectTable::empty_log() {
    log_holds_erased_ = true;
    finish_erasing();
}

Subject SubjectTable::change(const std::string& id, const std::function<void(Subject&)>& edit) {
    Subject subject;
    database_->transact(Durability::power_cut, [&] {
        subject = find(id);
        subject.changed = now();
        edit(subject);
        // Where changes do not cross, all kiosks of a fleet then show the same revision.
        subject.revision = std::max(subject.revision + 1, subject.version.depth);
        write(subject);
    });
    has_unsent_change_ = has_unsent_change_ || subject.unsent;
    return subject;
}

}  // namespace handspan::daemon
