// The members of SubjectTable that read and write a subject's row, and its templates.
#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include <algorithm>
#include <cstddef>
#include <future>
#include <utility>
#include <vector>
#include "base/text.h"
#include "daemon/store/subject_table.h"

namespace handspan::daemon {
namespace {

constexpr const char* subject_rows =
    "SELECT id, revision, deleted, changed, threshold, consent, expires, failures, last_failure, enrolled, "
    "last_used, version, unsent, record_slot, templates_slot, history_slot, sealed "
    "FROM subjects LEFT JOIN templates ON slot = templates_slot ";

constexpr std::size_t subjects_per_batch = 2048;

/// The store keeps 0 for a time that is not set.
std::optional<Time> time_if_set(std::int64_t seconds) {
    return seconds == 0 ? std::nullopt : std::optional(time_of(seconds));
}

matching::Templates hands_in(ByteSpan sealed, const Subject& subject, const StoreKey& key) {
    return unpacked_templates(key.open(sealed, associated_data_of("templates", subject)).value_or(Bytes()));
}

/// The columns that a search needs. A million of these take a third of the memory of as many Subjects.
struct SearchColumns {
    BlobTable::Slot templates_slot;
    std::string id;
    std::optional<double> threshold;
    std::optional<Time> expires;
    Failures failures;
};

std::vector<SearchColumns> enrolled_by_slot(const Database& database) {
    std::vector<SearchColumns> all;
    // "NOT deleted" would make SQLite go through the index `activity`, which takes fifteen times as long.
    Statement row = database.query(
        "SELECT templates_slot, id, threshold, expires, failures, last_failure FROM subjects "
        "WHERE deleted = 0");
    while (row.step()) {
        all.push_back({row.integer(0),
                       row.text(1),
                       row.real(2),
                       time_if_set(row.integer(3)),
                       {row.integer(4), time_of(row.integer(5))}});
    }
    std::ranges::sort(all, {}, &SearchColumns::templates_slot);
    return all;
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
    subject.hands = hands_in(row.blob(16), subject, *key_);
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

void SubjectTable::for_each_to_search(const std::function<void(const Subject&)>& visit) const {
    // This statement starts first and stays open, so that both tables are read as they were at one moment.
    Statement blob = database_->query("SELECT slot, sealed FROM templates ORDER BY slot");
    bool has_blob = blob.step();
    const std::vector<SearchColumns> enrolled = enrolled_by_slot(*database_);

    const auto sealed_in = [&](BlobTable::Slot slot) {
        while (has_blob && blob.integer(0) < slot) {
            has_blob = blob.step();
        }
        const ByteSpan sealed = has_blob && blob.integer(0) == slot ? blob.blob(1) : ByteSpan();
        return Bytes(sealed.begin(), sealed.end());
    };
    const auto visit_batch = [&](std::size_t first, const std::vector<Bytes>& batch) {
        for (std::size_t i = 0; i < batch.size(); ++i) {
            const SearchColumns& columns = enrolled[first + i];
            Subject subject = {.id = columns.id,
                               .terms = {.threshold = columns.threshold, .expires = columns.expires},
                               .failures = columns.failures};
            subject.hands = hands_in(batch[i], subject, *key_);
            visit(subject);
        }
    };
    // After a boot, this thread mostly waits for the disk. Another one decrypts the previous batch meanwhile.
    std::future<void> previous;
    for (std::size_t first = 0; first < enrolled.size(); first += subjects_per_batch) {
        std::vector<Bytes> batch(std::min(subjects_per_batch, enrolled.size() - first));
        for (std::size_t i = 0; i < batch.size(); ++i) {
            batch[i] = sealed_in(enrolled[first + i].templates_slot);
        }
        if (previous.valid()) {
            previous.get();
        }
        if (first + batch.size() < enrolled.size()) {
            previous = std::async(std::launch::async, visit_batch, first, std::move(batch));
        } else {
            visit_batch(first, batch);
        }
    }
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

}  // namespace handspan::daemon
