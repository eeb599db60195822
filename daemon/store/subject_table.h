#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "daemon/store/blob_table.h"
#include "daemon/store/files/store_file.h"
#include "daemon/store/subject.h"
#include "daemon/store/template_format.h"

namespace handspan::daemon {

/// The associated data ties a sealed record, template or history to its subject. For templates it also
/// includes the threshold and the expiry, so that someone who can write to the file but has no key cannot
/// change them.
std::string associated_data_of(std::string_view part, const Subject& subject);

/// The enrolments on disk. Each change is atomic, and on disk when it returns. Throws StoreError.
class SubjectTable {
public:
    /// Extracts all templates again from their records if another version of the matcher made them.
    /// `clock` gives the time of each enrolment.
    explicit SubjectTable(const StoreFile& file, std::function<Time()> clock = now);

    /// An id that was never enrolled is returned as a deleted subject with revision 0.
    [[nodiscard]] Subject find(const std::string& id) const;
    /// Another enrolled id that prints like this one, or differs only in letter case. Empty if there is none.
    [[nodiscard]] std::string similar_id(const std::string& id) const;
    /// Visits at most `limit` subjects whose ids sort after `after`, byte by byte.
    void for_each(const std::function<void(Subject)>& visit, const std::string& after = {},
                  std::int64_t limit = -1, bool with_deleted = false) const;
    /// Visits all enrolled subjects in the order of the file, which is much faster in a large store. It sets
    /// only their id, threshold, expiry, failures and hands. `visit` may run on another thread, though on one
    /// at a time, and must not use the store.
    void for_each_to_search(const std::function<void(const Subject&)>& visit) const;
    [[nodiscard]] Bytes record_of(const Subject& subject) const;
    [[nodiscard]] std::optional<Bytes> record_if_intact(const Subject& subject) const;
    /// Empty if there is none, or if it is damaged.
    [[nodiscard]] History history_of(const Subject& subject) const;
    [[noreturn]] void fail_damaged(const Subject& subject) const;

    /// Adds or replaces an enrolment, which starts without a history. A replaced subject keeps the terms
    /// that `terms` does not change.
    Subject put(const std::string& id, ByteSpan record, const matching::Templates& hands,
                const TermsChange& terms);
    /// Throws if the subject is damaged, because its other terms may have been tampered with.
    Subject edit_terms(const std::string& id, const std::function<void(Terms&)>& edit);

    /// Kiosks that erase the same version of a subject by a retention rule make one and the same deletion.
    /// So a kiosk that comes late cannot undo an enrolment that was made after the first of them.
    enum class Cause : std::uint8_t { request, retention };
    Subject erase(const std::string& id, Cause cause = Cause::request);
    /// Deletes the subject if `other`, a version from another store, knows of a deletion that this one does
    /// not, and that was made by `time`. Returns the subject as it then is.
    Subject merge_deletions(const std::string& id, const proto::SubjectVersion& other, Time time = now());
    /// Notes that the subject's enrolment is later than the deletions of `other`.
    Subject outlive_deletions(const std::string& id, const proto::SubjectVersion& other);
    /// Takes the id, deletion mark, terms, version and hands of the fleet's copy. The history and the
    /// failures stay if the record does.
    Subject adopt(const Subject& copy, ByteSpan record);

    /// Never moves the time back. It does not wait for the disk.
    void set_last_used(const std::string& id, Time time);
    void set_failures(const std::string& id, Failures failures);
    /// Changes the history, unless the subject no longer has this revision. The revision stays. Unlike the
    /// other changes, this one does not wait for the disk, so a power cut may undo it.
    void edit_history(const std::string& id, std::int64_t revision,
                      const std::function<void(History&)>& edit);
    /// Erases the recent placements of all subjects, and keeps their scores.
    void erase_recent_placements();

    /// Whether anything that a fleet must hear of has changed since the last call.
    bool take_unsent_change() { return std::exchange(has_unsent_change_, false); }

    /// Empties the write-ahead log, which holds copies of erased data until then. A failure is logged.
    void finish_erasing();
    /// The same, after data was erased in another way than through this class.
    void empty_log();

private:
    /// Stores the next revision. `edit` must also set the version.
    Subject change(const std::string& id, const std::function<void(Subject&)>& edit);
    void set_record(Subject& subject, ByteSpan record);
    void mark_deleted(Subject& subject);
    void write(Subject& subject);
    void erase_history(Subject& subject);
    void rebuild_templates();
    [[nodiscard]] Subject subject_in(const Statement& row) const;

    Database* database_;
    const StoreKey* key_;
    std::function<Time()> clock_;
    BlobTable records_;
    BlobTable templates_;
    BlobTable histories_;
    bool log_holds_erased_ = true;
    bool has_unsent_change_ = true;
};

}  // namespace handspan::daemon
