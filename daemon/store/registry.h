#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "config/settings.h"
#include "daemon/store/audit_trail.h"
#include "daemon/store/failure_tracker.h"
#include "daemon/store/files/store_file.h"
#include "daemon/store/fleet_store.h"
#include "daemon/store/purge.h"
#include "daemon/store/retention.h"
#include "daemon/store/search_throttle.h"
#include "daemon/store/self_check.h"
#include "daemon/store/subject_table.h"
#include "daemon/system/failure_log.h"
#include "matching/adaptation.h"
#include "matching/gallery.h"

namespace handspan::daemon {

/// Why a hand is no match.
enum class NoMatchReason : std::uint8_t { nobody_near, too_close, locked, expired };

constexpr const char* name_of(NoMatchReason reason) {
    return std::array{"nobody_near", "too_close", "locked", "expired"}.at(static_cast<std::size_t>(reason));
}

/// What a deletion from another store has done to this one.
enum class DeletionOutcome : std::uint8_t { erased, marked, kept, known };

constexpr const char* name_of(DeletionOutcome outcome) {
    return std::array{"erased", "marked", "kept", "known"}.at(static_cast<std::size_t>(outcome));
}

/// Enrols, verifies and identifies subjects in the store, and applies the rules on duplicates and lockouts.
/// It waits for the disk, and only one thread at a time may use it. Throws StoreError, and the errors of
/// subject_errors.h.
class Registry {
public:
    Registry(const std::filesystem::path& state, const config::Settings& settings,
             RetentionClock::Source clock = RetentionClock::system_reading);

    void configure(const config::Settings& settings);

    struct Enrolment {
        std::string id;
        Bytes record;
        TermsChange terms;
        bool replace = false;
        /// If it is set, the enrolment is refused unless these include every deletion of the id here.
        std::optional<proto::SubjectVersion> known_deletions;
    };
    struct Enrolled {
        Subject subject;
        std::string duplicate_of;
    };
    /// Throws as enroll() would for the id and the terms, so that a call can fail before the person places a
    /// hand.
    void check_enrolment(const Enrolment& enrolment) const;
    Enrolled enroll(const Enrolment& enrolment);

    /// What a match adds to its subject's history.
    struct HistoryEntry {
        std::string subject;
        std::int64_t revision = 0;
        matching::RecentPlacement placement;
        matching::AdaptedScore score;
        bool is_confident = false;
    };
    struct MatchResult {
        bool match = false;
        matching::Comparison comparison;
        double threshold = 0;
        std::string subject;                        ///< Empty unless it is a match.
        std::optional<HistoryEntry> history_entry;  ///< For add_to_history().
        NoMatchReason reason = NoMatchReason::nobody_near;
    };
    /// Returns the subject, or throws as verify() would if it is unknown, expired, damaged or locked.
    [[nodiscard]] Subject verifiable(const std::string& id) const;
    MatchResult verify(const std::string& id, const matching::Sample& probe);
    /// The result's comparison and threshold are never those of a locked or expired subject.
    MatchResult identify(const matching::Sample& probe);
    /// After a run of failures, the caller must take no hand for identify() before this time.
    [[nodiscard]] SearchThrottle::Clock::time_point next_search() const {
        return throttle_.next_search(matching_.max_search_delay);
    }
    /// A step of its own, so that a match's reply need not wait for it. A failure is logged, and not thrown.
    void add_to_history(const HistoryEntry& entry);
    /// Saves the times of the latest matches, in the same way. After a failure, the next call tries again.
    void save_uses();
    [[nodiscard]] bool are_scores_sinking(const Subject& subject) const;
    /// After a change to the subjects this takes some time, so call it before a hand is placed.
    const std::optional<matching::ImpostorTest>& impostor_test() const {
        return self_check_.result(gallery_, matching_);
    }
    /// How this reader's hands are scored.
    [[nodiscard]] matching::ScoreOptions score_options() const;

    /// Whether a hand must show its skin pattern to be identified at all.
    [[nodiscard]] bool search_needs_skin_pattern();
    /// Whether the settings use skin patterns, but a hand of this subject was enrolled without one.
    [[nodiscard]] bool lacks_skin_pattern(const Subject& subject) const;

    [[nodiscard]] Subject enrolled(const std::string& id) const;
    Subject erase(const std::string& id);
    Subject edit_terms(const std::string& id, const std::function<void(Terms&)>& edit);
    void unlock(const std::string& id);
    /// Zero unless the subject is locked.
    [[nodiscard]] std::chrono::seconds locked_for(const Subject& subject) const;

    [[nodiscard]] Retention& retention() { return retention_; }
    [[nodiscard]] const Retention& retention() const { return retention_; }
    /// Throws if the change sets an expiry that has passed.
    void check_expiry(const TermsChange& change) const;
    /// Erases one batch of expired and unused subjects, and returns their number. Call it until that is 0.
    std::size_t erase_due(const FleetStatus& fleet);
    /// Takes the deletions that another store had made by `time`. Outside a fleet, a subject who was enrolled
    /// later is kept.
    DeletionOutcome import_deletion(const std::string& id, const proto::SubjectVersion& deletions, Time time);
    /// Leaves no copy of these ids in the store's files, unless they are enrolled. It also removes deletion
    /// marks that are unsent. Call it outside any transaction, and with many ids at once, because each call
    /// rewrites the tables that hold ids.
    Purged purge(const std::vector<std::string>& ids);
    // These two keep the marks that the store's fleet does not have yet.
    Purged purge_subject(const std::string& id);
    Purged purge_until(Time time);

    struct Health {
        std::size_t damaged = 0;     ///< Enrolments that cannot be read.
        std::size_t shape_only = 0;  ///< Enrolments without a known resolution.
        std::size_t sinking = 0;     ///< Subjects whose scores are sinking.
        /// Subjects who lack a skin pattern. Empty if the settings use none.
        std::optional<std::size_t> without_skin_pattern;
        std::optional<matching::ImpostorTest> impostor_test;
        Time latest_time;  ///< Of any change, failed verification or audit entry.
        FleetStatus fleet;
    };
    /// Reads the whole store.
    Health check();

    [[nodiscard]] FleetStore& fleet() { return fleet_; }
    [[nodiscard]] FleetStatus fleet_status() const { return fleet_.status(); }
    void apply_fleet_batch(const FleetStore::Batch& batch, const AuditEntry& caller);
    bool take_unsent_change() { return subjects_.take_unsent_change(); }

    [[nodiscard]] StoreFile& file() { return file_; }
    [[nodiscard]] const SubjectTable& subjects() const { return subjects_; }
    [[nodiscard]] AuditTrail& audit() { return audit_; }

private:
    [[nodiscard]] MatchResult decide(const Subject& subject, const matching::Sample& sample,
                                     matching::Comparison original, double threshold) const;
    [[nodiscard]] MatchResult decide(matching::Gallery::Search found, const matching::Sample& probe) const;
    [[nodiscard]] MatchResult without_barred_subjects(const matching::Sample& probe, std::size_t candidates);
    matching::Gallery::Search search(const matching::Sample& probe, const std::set<std::string>& except);
    void note_use(const MatchResult& result);
    void write_uses();
    void erase_unused_placements();
    [[nodiscard]] FailureTracker::Count recent_failures(const Subject& subject) const;
    void set_failures(const Subject& subject, std::int64_t count);
    const matching::Gallery& gallery();
    /// Drops what is held in memory about a subject who was erased.
    void unload(const std::string& id);

    config::Matching matching_;
    config::Duplicates duplicates_;
    StoreFile file_;
    Retention retention_;
    SubjectTable subjects_;
    AuditTrail audit_;
    FleetStore fleet_{file_.database(), subjects_, audit_};
    matching::Gallery gallery_{matching_.model};
    /// SQLite's data_version when the gallery was loaded. It changes when another program writes to the
    /// store.
    std::optional<std::int64_t> gallery_version_;
    FailureLog history_log_{"keep recent placements and scores"};
    std::map<std::string, Time> unsaved_uses_;
    FailureLog uses_log_{"keep the times of last use"};
    bool is_erasing_ = false;
    /// Mutable, because looking at a subject starts the timing of its stored failures.
    mutable FailureTracker failures_;
    mutable SelfCheck self_check_;
    SearchThrottle throttle_;
};

}  // namespace handspan::daemon
