#include "daemon/store/tables/subject_table.h"

#include <fmt/format.h>

#include <cmath>

#include "base/text.h"
#include "proto/varlink/message.h"

namespace handspan::daemon {
namespace {

constexpr const char* subject_rows =
    "SELECT id, deleted, threshold, consent, expires, sealed, enrolled, last_used, version, revision, "
    "changed, "
    "failures, last_failure, unsent, fleet_version, duplicate_of, unchecked, record_slot, templates_slot, "
    "history_slot FROM subjects LEFT JOIN templates ON slot = templates_slot ";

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

matching::Templates hands_in(ByteSpan sealed, const Subject& subject, const StoreKey& key) {
    return unpacked_templates(key.open(sealed, associated_data_of("templates", subject)).value_or(Bytes()));
}

Subject SubjectTable::subject_in(const Statement& row) const {
    Subject subject = {.id = row.text(0),
                       .deleted = row.integer(1) != 0,
                       .enrolled = time_of(row.integer(6)),
                       .last_used = time_of(row.integer(7)),
                       .version = version_from_text(as_text(row.blob(8))).value_or(SubjectVersion()),
                       .revision = row.integer(9),
                       .changed = time_of(row.integer(10)),
                       .failures = {row.integer(11), time_of(row.integer(12))},
                       .unsent = row.integer(13) != 0,
                       .fleet_version = row.text(14),
                       .duplicate_of = row.text(15),
                       .needs_duplicate_check = row.integer(16) != 0,
                       .record_slot = row.integer(17),
                       .templates_slot = row.integer(18),
                       .history_slot = row.integer(19)};
    subject.terms = {row.real(2), row.text(3), time_if_set(row.integer(4))};
    subject.hands = hands_in(row.blob(5), subject, *key_);
    return subject;
}

Subject SubjectTable::find(const std::string& id) const {
    Statement row = database_->query(subject_rows + std::string("WHERE id = ?"), id);
    return row.step() ? subject_in(row) : Subject{.id = id, .deleted = true};
}

Subject SubjectTable::enrolled(const std::string& id) const {
    Subject subject = find(id);
    if (subject.deleted) {
        const std::string similar = similar_id(id);
        throw proto::varlink::reader_error(
            "NoSuchSubject",
            fmt::format("\"{}\" is not enrolled{}. Check the id, or enroll it.", id,
                        similar.empty() ? "" : fmt::format(", but the similar id \"{}\" is", similar)),
            {{"subject", id}, {"similar_id", proto::or_null(similar)}});
    }
    return subject;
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
                         after, with_deleted, limit);
    while (row.step()) {
        visit(subject_in(row));
    }
}

std::vector<std::string> SubjectTable::ids_differing_from(const SubjectTable& other) const {
    constexpr const char* sql =
        "SELECT id, json_array(deleted, version, enrolled, last_used) FROM subjects ORDER BY id";
    Statement own = database_->query(sql);
    Statement theirs = other.database_->query(sql);
    std::vector<std::string> ids;
    for (bool has_own = own.step(), has_theirs = theirs.step(); has_own || has_theirs;) {
        const bool takes_own = has_own && (!has_theirs || own.text(0) <= theirs.text(0));
        const bool takes_theirs = has_theirs && (!has_own || theirs.text(0) <= own.text(0));
        if (takes_own != takes_theirs || own.text(1) != theirs.text(1)) {
            ids.push_back(takes_own ? own.text(0) : theirs.text(0));
        }
        has_own = takes_own ? own.step() : has_own;
        has_theirs = takes_theirs ? theirs.step() : has_theirs;
    }
    return ids;
}

std::int64_t SubjectTable::count() const {
    return database_->run("SELECT count(*) FROM subjects WHERE NOT deleted");
}

std::vector<std::pair<std::string, std::string>> SubjectTable::duplicates(std::int64_t limit) const {
    Statement row = database_->query(
        "SELECT DISTINCT min(id, duplicate_of), max(id, duplicate_of) FROM subjects INDEXED BY duplicates "
        "WHERE duplicate_of != '' LIMIT ?",
        limit);
    std::vector<std::pair<std::string, std::string>> pairs;
    while (row.step()) {
        pairs.emplace_back(row.text(0), row.text(1));
    }
    return pairs;
}

Bytes SubjectTable::record_if_intact(const Subject& subject) const {
    return key_->open(records_.get(subject.record_slot), associated_data_of("record", subject))
        .value_or(Bytes());
}

Bytes SubjectTable::record_of(const Subject& subject) const {
    Bytes record = record_if_intact(subject);
    if (record.empty()) {
        fail_damaged(subject);
    }
    return record;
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

void SubjectTable::save(Subject& subject) {
    const auto replace = [&](BlobTable& table, BlobTable::Slot& slot, const char* part, ByteSpan plain) {
        table.erase(slot);
        slot = subject.deleted ? BlobTable::none
                               : table.put(key_->seal(plain, associated_data_of(part, subject)));
    };
    effects_->has_erased |= subject.templates_slot != BlobTable::none;
    replace(templates_, subject.templates_slot, "templates", packed(subject.hands));
    if (subject.has_new_record) {
        replace(records_, subject.record_slot, "record", subject.record);
        histories_.erase(std::exchange(subject.history_slot, BlobTable::none));
        database_->run("UPDATE subjects SET duplicate_of = '' WHERE duplicate_of != '' AND duplicate_of = ?",
                       subject.id);
    }
    database_->run(
        "INSERT OR REPLACE INTO subjects (id, deleted, threshold, consent, expires, enrolled, last_used, "
        "version, revision, changed, failures, last_failure, unsent, fleet_version, duplicate_of, unchecked, "
        "record_slot, templates_slot, history_slot, folded_id, sent_use) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, ?1), "
        "coalesce((SELECT sent_use FROM subjects WHERE id = ?1 AND NOT ?2), 0))",
        subject.id, subject.deleted, subject.terms.threshold, subject.terms.consent,
        subject.terms.expires.value_or(Time()), subject.enrolled, subject.last_used, to_text(subject.version),
        subject.revision, subject.changed, subject.failures.count, subject.failures.last, subject.unsent,
        subject.fleet_version, subject.duplicate_of, subject.needs_duplicate_check, subject.record_slot,
        subject.templates_slot, subject.history_slot, folded(subject.id));
    effects_->has_unsent |= subject.unsent;
    subject.record = Bytes();
    effects_->saved.push_back(subject);
    subject.has_new_record = false;
}

void SubjectTable::set_history(const Subject& subject, const History& history) {
    histories_.erase(subject.history_slot);
    database_->run("UPDATE subjects SET history_slot = ? WHERE id = ?",
                   histories_.put(key_->seal(packed(history), associated_data_of("history", subject))),
                   subject.id);
}

void SubjectTable::set_failures(const std::string& id, Failures failures) {
    database_->run("UPDATE subjects SET failures = ?, last_failure = ? WHERE id = ?", failures.count,
                   failures.last, id);
}

void SubjectTable::set_duplicate(const std::string& id, const std::string& other) {
    database_->run(
        "UPDATE subjects SET duplicate_of = iif(id = ?1, ?2, ?1), unchecked = unchecked AND id != ?1 "
        "WHERE id IN (?1, ?2)",
        id, other);
}

}  // namespace handspan::daemon
