#include "daemon/store/subject_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "daemon/system/log.h"
#include "daemon/system/systemd.h"
#include "daemon/system/worker.h"

namespace handspan::daemon {
namespace {

using matching::Templates;
using Durability = Database::Durability;

/// While templates are extracted again, systemd is asked for this much more time after so many subjects.
constexpr std::chrono::minutes rebuild_extension{10};
constexpr std::size_t subjects_per_extension = 100;

constexpr const char* subject_rows =
    "SELECT id, revision, deleted, changed, threshold, consent, expires, failures, last_failure, enrolled, "
    "last_used, version, unsent, record_slot, templates_slot, history_slot, sealed "
    "FROM subjects LEFT JOIN templates ON slot = templates_slot ";

/// The store keeps 0 for a time that is not set.
std::optional<Time> time_if_set(std::int64_t seconds) {
    return seconds == 0 ? std::nullopt : std::optional(time_of(seconds));
}

void add_own_change(Subject& subject) {
    subject.version.add_change(proto::random_change_id());
    subject.unsent = true;
}

}  // namespace

std::string associated_data_of(std::string_view part, const Subject& subject) {
    std::string terms;
    if (subject.terms.threshold && part == "templates") {
        terms = std::to_string(std::llround(*subject.terms.threshold * 1000));
    }
    if (subject.terms.expires && part == "templates") {
        terms += fmt::format(" until {}", seconds_of(*subject.terms.expires));
    }
    return fmt::format("{}\n{}\n{}", part, terms, subject.id);
}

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

Subject SubjectTable::subject_in(const Statement& row) const {
    Subject subject = {
        .id = row.text(0),
        .revision = row.integer(1),
        .deleted = row.integer(2) != 0,
        .changed = time_of(row.integer(3)),
        .terms = {row.real(4), row.text(5), time_if_set(row.integer(6))},
        .failures = {row.integer(7), time_of(row.integer(8))},
        .enrolled = time_of(row.integer(9)),
        .last_used = time_if_set(row.integer(10)),
        .version = proto::version_from_text(as_text(row.blob(11))).value_or(proto::SubjectVersion()),
        .unsent = row.integer(12) != 0,
        .record_slot = row.integer(13),
        .templates_slot = row.integer(14),
        .history_slot = row.integer(15)};
    subject.hands = unpacked_templates(
        key_->open(row.blob(16), associated_data_of("templates", subject)).value_or(Bytes()));
    return subject;
}

Subject SubjectTable::find(const std::string& id) const {
    Statement row = database_->query(subject_rows + std::string("WHERE id = ?"), id);
    return row.step() ? subject_in(row) : Subject{.id = id, .deleted = true};
}

std::string SubjectTable::similar_id(const std::string& id) const {
    Statement row = database_->query(
        "SELECT id FROM subjects WHERE (id = ?1 OR folded_id = ?1) AND id != ?2 AND NOT deleted LIMIT 1",
        folded(id), id);
    return row.step() ? row.text(0) : "";
}

void SubjectTable::for_each(const std::function<void(Subject)>& visit, const std::string& after,
                            std::int64_t limit, bool with_deleted) const {
    Statement row =
        database_->query(subject_rows + std::string("WHERE id > ? AND deleted <= ? ORDER BY id LIMIT ?"),
                         after, std::int64_t{with_deleted ? 1 : 0}, limit);
    while (row.step()) {
        visit(subject_in(row));
    }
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

void SubjectTable::write(Subject& subject) {
    log_holds_erased_ = log_holds_erased_ || subject.templates_slot != BlobTable::none;
    templates_.erase(subject.templates_slot);
    subject.templates_slot =
        subject.deleted
            ? BlobTable::none
            : templates_.put(key_->seal(packed(subject.hands), associated_data_of("templates", subject)));
    database_->run(
        "INSERT OR REPLACE INTO subjects (id, revision, deleted, changed, threshold, consent, expires, "
        "failures, last_failure, enrolled, last_used, version, unsent, record_slot, "
        "templates_slot, history_slot, folded_id, sent_use) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, ?1), "
        "coalesce((SELECT sent_use FROM subjects WHERE id = ?1 AND NOT ?3), 0))",
        subject.id, subject.revision, std::int64_t{subject.deleted ? 1 : 0}, seconds_of(subject.changed),
        subject.terms.threshold, subject.terms.consent, seconds_of(subject.terms.expires.value_or(Time())),
        subject.failures.count, seconds_of(subject.failures.last), seconds_of(subject.enrolled),
        seconds_of(subject.last_used.value_or(Time())), to_text(subject.version),
        std::int64_t{subject.unsent ? 1 : 0}, subject.record_slot, subject.templates_slot,
        subject.history_slot, folded(subject.id));
}

void SubjectTable::rebuild_templates() {
    std::vector<std::string> ids;
    for_each([&](Subject subject) {
        // Skip a subject whose templates fail authentication. Sealing new ones would authenticate a threshold
        // that may have been tampered with.
        if (key_->open(templates_.get(subject.templates_slot), associated_data_of("templates", subject))) {
            ids.push_back(std::move(subject.id));
        }
    });
    if (!ids.empty()) {
        log(LogLevel::info,
            fmt::format("the matcher has changed; extracting the templates of {} records again", ids.size()));
    }
    database_->transact(Durability::power_cut, [&] {
        for (std::size_t i = 0; i < ids.size(); ++i) {
            if (i % subjects_per_extension == 0) {
                systemd::extend_start_timeout(rebuild_extension);
                systemd::show_status(
                    fmt::format("Extracting the templates again: {} of {} done.", i, ids.size()));
            }
            Subject subject = find(ids[i]);
            // A recent placement has no record to extract it from again.
            erase_history(subject);
            const std::optional<Bytes> record = record_if_intact(subject);
            try {
                subject.hands = matching::templates_in(record.value_or(Bytes()));
            } catch (const matching::UnusableRecord&) {
                subject.hands.clear();
            }
            write(subject);
        }
        database_->run("UPDATE store SET template_version = ?", std::int64_t{matching::template_version});
    });
}

}  // namespace handspan::daemon
