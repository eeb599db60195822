#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "daemon/store/files/store_file.h"
#include "daemon/store/subject/subject.h"
#include "daemon/store/subject/template_format.h"
#include "daemon/store/tables/blob_table.h"

namespace handspan::daemon {

/// The associated data ties a sealed record, template or history to its subject. For templates it also
/// includes the threshold and the expiry, so that someone who can write to the file but has no key cannot
/// change them.
std::string associated_data_of(std::string_view part, const Subject& subject);

/// Empty if the sealed templates are not authentic for this subject.
matching::Templates hands_in(ByteSpan sealed, const Subject& subject, const StoreKey& key);

/// What a transaction has done that calls for more work once it has committed.
struct Effects {
    bool has_erased = false;  ///< The write-ahead log holds a copy of something that was erased.
    bool has_unsent = false;
    std::vector<Subject> saved;
};

/// The subjects' rows, and their sealed records, templates and histories.
class SubjectTable {
public:
    SubjectTable(const StoreFile& file, Effects& effects)
        : database_(&file.database()), key_(&file.key()), effects_(&effects) {}

    /// An id that the store does not hold is returned as a deleted subject with revision 0.
    [[nodiscard]] Subject find(const std::string& id) const;
    /// Throws the error NoSuchSubject unless the id is enrolled.
    [[nodiscard]] Subject enrolled(const std::string& id) const;
    /// Another enrolled id that prints like this one, or differs only in letter case. Empty if there is none.
    [[nodiscard]] std::string similar_id(const std::string& id) const;
    /// Visits at most `limit` subjects whose ids sort after `after`, byte by byte.
    void for_each(const std::function<void(Subject)>& visit, const std::string& after = {},
                  std::int64_t limit = -1, bool with_deleted = false) const;
    /// Includes those of deleted subjects.
    [[nodiscard]] std::vector<std::string> ids() const { return database_->texts("SELECT id FROM subjects"); }
    /// The ids that only one of two stores holds, or that they hold with other versions or times.
    [[nodiscard]] std::vector<std::string> ids_differing_from(const SubjectTable& other) const;
    [[nodiscard]] std::int64_t count() const;
    [[nodiscard]] std::vector<std::pair<std::string, std::string>> duplicates(std::int64_t limit) const;

    /// Throws StoreError if it is damaged.
    [[nodiscard]] Bytes record_of(const Subject& subject) const;
    /// Empty if it is damaged.
    [[nodiscard]] Bytes record_if_intact(const Subject& subject) const;
    /// Empty if there is none, or if it is damaged.
    [[nodiscard]] History history_of(const Subject& subject) const;
    [[noreturn]] void fail_damaged(const Subject& subject) const;

    void save(Subject& subject);
    // These leave the revision as it is.
    void set_history(const Subject& subject, const History& history);
    void set_failures(const std::string& id, Failures failures);
    /// Notes the result of a search for the subject's hand. `other` is empty if it found nobody.
    void set_duplicate(const std::string& id, const std::string& other);

private:
    [[nodiscard]] Subject subject_in(const Statement& row) const;

    Database* database_;
    const StoreKey* key_;
    Effects* effects_;
    BlobTable records_{*database_, "records"};
    BlobTable templates_{*database_, "templates"};
    BlobTable histories_{*database_, "histories"};
};

}  // namespace handspan::daemon
