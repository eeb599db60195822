#pragma once

#include <chrono>

#include "daemon/store/files/store_file.h"
#include "daemon/store/shelf.h"
#include "matching/record_templates.h"

namespace handspan::daemon {

using Time = std::chrono::sys_seconds;

inline Time now() {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

/// Failed verifications in a row.
struct Failures {
    std::int64_t count = 0;
    Time last;
};

struct Subject {
    std::string id;
    /// Rises with each enrolment, adjustment and deletion, and is never used twice for an id.
    std::int64_t revision = 0;
    bool deleted = false;
    Time changed;
    std::optional<double> threshold;
    Failures failures;
    Shelf::Slot record_slot = Shelf::none;
    Shelf::Slot templates_slot = Shelf::none;
    /// Empty if it is deleted or damaged.
    matching::Templates hands;
};

/// The enrolments on disk. Each change is whole and durable when it returns. Throws StoreError.
class Subjects {
public:
    /// Makes the templates anew if another version of the matcher made them.
    explicit Subjects(const StoreFile& file);

    /// One that was never enrolled is deleted, at revision 0.
    [[nodiscard]] Subject find(const std::string& id) const;
    /// Visits at most `limit` subjects whose ids sort after `after`, byte by byte.
    void for_each(const std::function<void(Subject)>& visit, const std::string& after = {},
                  std::int64_t limit = -1, bool with_deleted = false) const;
    [[nodiscard]] Bytes record_of(const Subject& subject) const;
    [[noreturn]] void fail_damaged(const Subject& subject) const;

    /// Without a threshold, a subject that is replaced keeps its own.
    Subject put(const std::string& id, ByteSpan record, const matching::Templates& hands,
                std::optional<double> threshold);
    Subject set_threshold(const std::string& id, std::optional<double> threshold);
    Subject erase(const std::string& id);
    void set_failures(const std::string& id, Failures failures);

    /// Erased bytes live on in the write-ahead log until this succeeds.
    void finish_erasing();

private:
    Subject change(const std::string& id, const std::function<void(Subject&)>& edit);
    void write(Subject& subject);
    void remake_templates();
    [[nodiscard]] Subject subject_in(const Statement& row) const;

    Database* database_;
    const Key* key_;
    Shelf records_;
    Shelf templates_;
    bool log_holds_erased_ = true;
};

}  // namespace handspan::daemon
