#pragma once

#include <map>

#include "config/settings.h"
#include "daemon/store/audit_trail.h"
#include "matching/gallery.h"

namespace handspan::daemon {

/// The rules of enrolling and recognising people, over the store. It waits for the disk, and is for one
/// thread at a time. Throws varlink::Error and StoreError.
class Registry {
public:
    Registry(const std::filesystem::path& state, const config::Settings& settings);

    void configure(const config::Settings& settings);

    struct Enrolment {
        std::string id;
        Bytes record;
        std::optional<double> threshold;
        bool replace = false;
    };
    struct Enrolled {
        Subject subject;
        std::string duplicate_of;
    };
    /// Throws what enroll() would for the id, before anyone places a hand in vain.
    void check_free(const std::string& id, bool replace) const;
    Enrolled enroll(const Enrolment& enrolment);

    struct Verdict {
        bool match = false;
        matching::Comparison comparison;
        double threshold = 0;
        std::string subject;  ///< Only on a match.
    };
    /// Throws what verify() would for the id.
    [[nodiscard]] Subject verifiable(const std::string& id) const;
    Verdict verify(const std::string& id, const matching::Sample& probe);
    Verdict identify(const matching::Sample& probe);

    [[nodiscard]] Subject enrolled(const std::string& id) const;
    Subject erase(const std::string& id);
    Subject set_threshold(const std::string& id, std::optional<double> threshold);
    void unlock(const std::string& id);
    /// Zero unless the subject is locked.
    [[nodiscard]] std::chrono::seconds locked_for(const Subject& subject) const;

    /// Reads the whole store, and returns how many enrolments are damaged.
    std::size_t check();

    [[nodiscard]] const Subjects& subjects() const { return subjects_; }
    [[nodiscard]] AuditTrail& audit() { return audit_; }

private:
    [[nodiscard]] matching::Comparison compare_with(const Subject& subject,
                                                    const matching::Sample& probe) const;
    [[nodiscard]] std::string duplicate_of(const matching::Templates& hands, const std::string& id);
    [[nodiscard]] Failures failures_of(const Subject& subject) const;
    void set_failures(const std::string& id, Failures failures);
    const matching::Gallery& gallery();

    config::Matching matching_;
    config::Duplicates duplicates_;
    StoreFile file_;
    Subjects subjects_;
    AuditTrail audit_;
    matching::Gallery gallery_;
    /// SQLite's count of other programs' changes, when the gallery was read.
    std::optional<std::int64_t> gallery_version_;
    /// What a full disk would not take. It must neither lift the lock nor stop verification.
    std::map<std::string, Failures> unsaved_failures_;
};

}  // namespace handspan::daemon
