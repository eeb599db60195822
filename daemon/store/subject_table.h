#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "daemon/store/blob_table.h"
#include "daemon/store/files/store_file.h"
#include "daemon/store/template_format.h"
#include "daemon/system/clock.h"
#include "matching/record_templates.h"

namespace handspan::daemon {

/// A subject's consecutive failed verifications, and the time of the last one.
struct Failures {
    std::int64_t count = 0;
    Time last;
    bool operator==(const Failures&) const = default;
};

struct Subject {
    std::string id;
    /// Rises with each enrolment, adjustment and deletion, and is never used twice for an id.
    std::int64_t revision = 0;
    bool deleted = false;
    Time changed;
    std::optional<double> threshold;
    Failures failures;
    BlobTable::Slot record_slot = BlobTable::none;
    BlobTable::Slot templates_slot = BlobTable::none;
    BlobTable::Slot history_slot = BlobTable::none;
    /// One template for each enrolled hand. Empty if the subject is deleted or its enrolment is damaged.
    matching::Templates hands;

    [[nodiscard]] std::size_t skin_pattern_count() const {
        return std::ranges::count_if(
            hands, [](const matching::HandTemplate& hand) { return hand.skin_pattern != nullptr; });
    }

    /// Whether a hand was enrolled without a known resolution, so that its size cannot be compared.
    [[nodiscard]] bool is_shape_only() const {
        return std::ranges::any_of(hands,
                                   [](const matching::HandTemplate& hand) { return hand.has_size == 0; });
    }
};

/// The enrolments on disk. Each change is atomic, and on disk when it returns. Throws StoreError.
class SubjectTable {
public:
    /// Extracts all templates again from their records if another version of the matcher made them.
    explicit SubjectTable(const StoreFile& file);

    /// An id that was never enrolled is returned as a deleted subject with revision 0.
    [[nodiscard]] Subject find(const std::string& id) const;
    /// Visits at most `limit` subjects whose ids sort after `after`, byte by byte.
    void for_each(const std::function<void(Subject)>& visit, const std::string& after = {},
                  std::int64_t limit = -1, bool with_deleted = false) const;
    [[nodiscard]] Bytes record_of(const Subject& subject) const;
    /// Empty if there is none, or if it is damaged.
    [[nodiscard]] History history_of(const Subject& subject) const;
    [[noreturn]] void fail_damaged(const Subject& subject) const;

    /// Adds or replaces an enrolment, which starts without a history. If `threshold` is empty, a replaced
    /// subject keeps the one that it had.
    Subject put(const std::string& id, ByteSpan record, const matching::Templates& hands,
                std::optional<double> threshold);
    Subject set_threshold(const std::string& id, std::optional<double> threshold);
    Subject erase(const std::string& id);
    void set_failures(const std::string& id, Failures failures);
    /// Changes the history, unless the subject no longer has this revision. The revision stays. Unlike the
    /// other changes, this one does not wait for the disk, so a power cut may undo it.
    void edit_history(const std::string& id, std::int64_t revision,
                      const std::function<void(History&)>& edit);
    /// Erases the recent placements of all subjects, and keeps their scores.
    void erase_recent_placements();

    /// Empties the write-ahead log, which holds copies of erased data until then. A failure is logged.
    void finish_erasing();

private:
    Subject change(const std::string& id, const std::function<void(Subject&)>& edit);
    void write(Subject& subject);
    void erase_history(Subject& subject);
    void rebuild_templates();
    [[nodiscard]] Subject subject_in(const Statement& row) const;

    Database* database_;
    const StoreKey* key_;
    BlobTable records_;
    BlobTable templates_;
    BlobTable histories_;
    bool log_holds_erased_ = true;
};

}  // namespace handspan::daemon
