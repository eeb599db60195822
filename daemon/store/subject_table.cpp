#include "daemon/store/subject_table.h"

#include <fmt/format.h>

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
    "SELECT id, revision, deleted, changed, threshold, failures, last_failure, record_slot, templates_slot, "
    "history_slot, sealed "
    "FROM subjects LEFT JOIN templates ON slot = templates_slot ";

/// The associated data ties a sealed record, template or history to its subject. For templates it also
/// includes the threshold, so that someone who can write to the file but has no key cannot lower it.
std::string associated_data_of(std::string_view part, const Subject& subject) {
    if (subject.threshold && part == "templates") {
        return fmt::format("{}\n{}\n{}", part, std::llround(*subject.threshold * 1000), subject.id);
    }
    return fmt::format("{}\n\n{}", part, subject.id);
}

}  // namespace

SubjectTable::SubjectTable(const StoreFile& file)
    : database_(&file.database()),
      key_(&file.key()),
      records_(*database_, "records"),
      templates_(*database_, "templates"),
      histories_(*database_, "histories") {
    if (database_->run("SELECT template_version FROM store") != matching::template_version) {
        rebuild_templates();
    }
    finish_erasing();
}

Subject SubjectTable::subject_in(const Statement& row) const {
    Subject subject = {row.text(0),         row.integer(1),
                       row.integer(2) != 0, Time(std::chrono::seconds(row.integer(3))),
                       row.real(4),         {row.integer(5), Time(std::chrono::seconds(row.integer(6)))},
                       row.integer(7),      row.integer(8),
                       row.integer(9)};
    subject.hands = unpacked_templates(
        key_->open(row.blob(10), associated_data_of("templates", subject)).value_or(Bytes()));
    return subject;
}

Subject SubjectTable::find(const std::string& id) const {
    Statement row = database_->query(subject_rows + std::string("WHERE id = ?"), id);
    return row.step() ? subject_in(row) : Subject{.id = id, .deleted = true};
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

Bytes SubjectTable::record_of(const Subject& subject) const {
    std::optional<Bytes> record =
        key_->open(records_.get(subject.record_slot), associated_data_of("record", subject));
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
                          std::optional<double> threshold) {
    return change(id, [&](Subject& subject) {
        // If the old templates failed authentication, the stored threshold may have been tampered with, so
        // drop it.
        subject.threshold = subject.hands.empty() ? std::nullopt : subject.threshold;
        records_.erase(subject.record_slot);
        subject.record_slot = records_.put(key_->seal(record, associated_data_of("record", subject)));
        erase_history(subject);
        subject.deleted = false;
        subject.threshold = threshold ? threshold : subject.threshold;
        subject.failures = {};
        subject.hands = hands;
    });
}

Subject SubjectTable::set_threshold(const std::string& id, std::optional<double> threshold) {
    return change(id, [&](Subject& subject) { subject.threshold = threshold; });
}

Subject SubjectTable::erase(const std::string& id) {
    return change(id, [&](Subject& subject) {
        records_.erase(subject.record_slot);
        erase_history(subject);
        subject = {.id = id,
                   .revision = subject.revision,
                   .deleted = true,
                   .templates_slot = subject.templates_slot};
    });
}

void SubjectTable::set_failures(const std::string& id, Failures failures) {
    database_->transact(Durability::power_cut, [&] {
        database_->run("UPDATE subjects SET failures = ?, last_failure = ? WHERE id = ?", failures.count,
                       failures.last.time_since_epoch().count(), id);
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

Subject SubjectTable::change(const std::string& id, const std::function<void(Subject&)>& edit) {
    Subject subject;
    database_->transact(Durability::power_cut, [&] {
        subject = find(id);
        edit(subject);
        ++subject.revision;
        subject.changed = now();
        write(subject);
    });
    return subject;
}

void SubjectTable::write(Subject& subject) {
    log_holds_erased_ = log_holds_erased_ || subject.templates_slot != BlobTable::none;
    templates_.erase(subject.templates_slot);
    subject.templates_slot =
        subject.deleted
            ? BlobTable::none
            : templates_.put(key_->seal(packed(subject.hands), associated_data_of("templates", subject)));
    database_->run("INSERT OR REPLACE INTO subjects VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", subject.id,
                   subject.revision, std::int64_t{subject.deleted ? 1 : 0},
                   subject.changed.time_since_epoch().count(), subject.threshold, subject.record_slot,
                   subject.templates_slot, subject.failures.count,
                   subject.failures.last.time_since_epoch().count(), subject.history_slot);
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
            const std::optional<Bytes> record =
                key_->open(records_.get(subject.record_slot), associated_data_of("record", subject));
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
