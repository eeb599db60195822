#include "daemon/store/registry.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "daemon/store/duplicates.h"
#include "daemon/store/subject_errors.h"
#include "daemon/system/log.h"
#include "matching/model_file.h"

namespace handspan::daemon {

Registry::Registry(const std::filesystem::path& state, const config::Settings& settings,
                   RetentionClock::Source clock)
    : matching_(settings.matching),
      duplicates_(settings.duplicates),
      file_(state),
      retention_(file_.database(), std::move(clock), settings.unused_days),
      subjects_(file_, [this] { return retention_.clock().latest(); }),
      audit_(file_.database(), settings.audit_entries) {
    erase_unused_placements();
    gallery();
}

void Registry::configure(const config::Settings& settings) {
    if (model_text(*settings.matching.model) != model_text(*matching_.model)) {
        gallery_version_.reset();
    }
    matching_ = settings.matching;
    duplicates_ = settings.duplicates;
    retention_.set_unused_days(settings.unused_days);
    audit_ = AuditTrail(file_.database(), settings.audit_entries);
    erase_unused_placements();
    try {
        gallery();
    } catch (const StoreError& error) {
        // The next search tries again.
        log(LogLevel::error, error.what());
    }
}

void Registry::erase_unused_placements() try {
    if (!matching_.adapt) {
        subjects_.erase_recent_placements();
    }
} catch (const StoreError& error) {
    log(LogLevel::error,
        fmt::format("recent placements stay stored, unused, until the next reload or start: {}",
                    error.what()));
}

const matching::Gallery& Registry::gallery() {
    if (const std::int64_t version = file_.database().run("PRAGMA data_version");
        version != gallery_version_) {
        gallery_ = matching::Gallery(matching_.model);
        std::size_t damaged = 0;
        subjects_.for_each([&](const Subject& subject) {
            gallery_.add(subject.id, subject.hands);
            // Stored failures are timed from here on, whatever happens to the wall clock later.
            failures_.count_of(subject);
            damaged += subject.hands.empty() ? 1 : 0;
        });
        gallery_version_ = version;
        if (damaged > 0) {
            log(LogLevel::error, fmt::format("damaged enrolments in the store: {}. `handspan list` shows "
                                             "them; enroll or import them again",
                                             damaged));
        }
    }
    return gallery_;
}

Registry::Enrolled Registry::enroll(const Enrolment& enrolment) {
    const std::string& id = enrolment.id;
    const matching::Templates hands = matching::templates_in(enrolment.record);
    check_enrolment(enrolment);
    const std::string duplicate =
        duplicates_ == config::Duplicates::allow
            ? ""
            : duplicate_in(gallery(), enrolment.record, hands, id, matching_.threshold);
    if (!duplicate.empty() && duplicates_ == config::Duplicates::refuse) {
        throw DuplicateHand(duplicate);
    }
    Enrolled done = {subjects_.put(id, enrolment.record, hands, enrolment.terms), duplicate};
    if (done.subject.revision > 1) {
        gallery_.remove(id);
    }
    gallery_.add(id, hands);
    failures_.forget(id);
    subjects_.finish_erasing();
    return done;
}

Subject Registry::enrolled(const std::string& id) const {
    Subject subject = subjects_.find(id);
    if (subject.deleted) {
        throw NoSuchSubject(id, subjects_.similar_id(id));
    }
    return subject;
}

Subject Registry::verifiable(const std::string& id) const {
    Subject subject = enrolled(id);
    if (subject.hands.empty()) {
        subjects_.fail_damaged(subject);
    }
    if (retention_.has_expired(subject.terms)) {
        throw SubjectExpired(id, subject.terms.expires.value_or(Time()));
    }
    if (const std::chrono::seconds remaining = locked_for(subject); remaining.count() > 0) {
        throw SubjectLocked(id, remaining);
    }
    return subject;
}

/// A finger that is unmeasured in the probe is left out of the enrolment too.
matching::Comparison Registry::compare_with(const Subject& subject,
                                            const matching::HandTemplate& probe) const {
    if (std::ranges::all_of(subject.hands, [&](const matching::HandTemplate& one) {
            return one.finger_mask() == probe.finger_mask();
        })) {
        return compare(subject.hands, {probe}, *matching_.model);
    }
    try {
        return compare(matching::templates_in(subjects_.record_of(subject), probe.unmeasured()), {probe},
                       *matching_.model);
    } catch (const matching::UnusableRecord&) {
        return {};
    }
}

/// Decides from the comparison with the original enrolment, and from the subject's recent placements.
Registry::MatchResult Registry::decide(const Subject& subject, const matching::HandTemplate& probe,
                                       matching::Comparison original, double threshold) const {
    MatchResult result = {.comparison = original, .threshold = threshold};
    const auto hand = std::ranges::find(subject.hands, probe.left, &matching::HandTemplate::left);
    if (hand == subject.hands.end()) {
        return result;
    }
    if (matching_.skin_pattern && hand->skin_pattern && !probe.skin_pattern) {
        // The enrolment or the settings changed while the hand was captured. The outline alone must not
        // decide.
        result.comparison.score = 0;
        return result;
    }
    const History history = matching_.adapt ? subjects_.history_of(subject) : History();
    const matching::AdaptedScore score =
        adapted_score(original.score, probe, *hand, history.at(probe.left), threshold, *matching_.model);
    result.comparison.score = score.score;
    result.match = score.score >= threshold;
    result.subject = result.match ? subject.id : "";
    if (result.match && is_measured_alike(probe, *hand)) {
        result.history_entry = {
            subject.id, subject.revision, {probe, now()}, score, is_confident(score, threshold)};
    }
    return result;
}

void Registry::add_to_history(const HistoryEntry& entry) try {
    subjects_.edit_history(entry.subject, entry.revision, [&](History& history) {
        matching::HandHistory& hand = history.at(entry.placement.hand.left);
        add_score(hand, entry.score);
        if (entry.is_confident && matching_.adapt) {
            add_placement(hand, entry.placement);
        }
    });
    history_is_failing_ = false;
} catch (const std::exception& error) {
    if (!std::exchange(history_is_failing_, true)) {
        log(LogLevel::error, fmt::format("cannot keep recent placements and scores: {}", error.what()));
    }
}

bool Registry::are_scores_sinking(const Subject& subject) const {
    return std::ranges::any_of(subjects_.history_of(subject), [&](const matching::HandHistory& hand) {
        return matching::are_scores_sinking(hand, subject.terms.threshold.value_or(matching_.threshold));
    });
}

bool Registry::needs_skin_pattern(const Subject& subject) const {
    return matching_.skin_pattern && subject.skin_pattern_count() > 0;
}

bool Registry::search_needs_skin_pattern() {
    return matching_.skin_pattern && gallery().has_skin_patterns();
}

bool Registry::lacks_skin_pattern(const Subject& subject) const {
    return matching_.skin_pattern && subject.skin_pattern_count() < subject.hands.size();
}

Registry::Health Registry::check() {
    if (Statement result = file_.database().query("PRAGMA quick_check(1)");
        result.step() && result.text(0) != "ok") {
        file_.database().fail_damaged(result.text(0));
    }
    Health health = {.latest_time = audit_.latest_time(), .fleet = fleet_.status()};
    std::size_t without_skin_pattern = 0;
    subjects_.for_each([&](const Subject& subject) {
        health.damaged += subject.hands.empty() ? 1 : 0;
        health.shape_only += subject.is_shape_only() ? 1 : 0;
        health.sinking += are_scores_sinking(subject) ? 1 : 0;
        without_skin_pattern += lacks_skin_pattern(subject) ? 1 : 0;
        health.latest_time = std::max({health.latest_time, subject.changed, subject.failures.last});
    });
    health.without_skin_pattern = matching_.skin_pattern ? std::optional(without_skin_pattern) : std::nullopt;
    return health;
}

Registry::MatchResult Registry::verify(const std::string& id, const matching::Sample& probe) {
    const Subject subject = verifiable(id);
    const double threshold = subject.terms.threshold.value_or(matching_.threshold);
    const std::optional<matching::HandTemplate> hand = probe.without(unmeasured_in(subject.hands));
    MatchResult result = hand ? decide(subject, *hand, compare_with(subject, *hand), threshold)
                              : MatchResult{.threshold = threshold};
    const std::int64_t earlier_failures = recent_failures(subject).failures;
    // A match also clears expired failures, which a clock that is set back would revive at the next start.
    if (!result.match || earlier_failures > 0 || subject.failures.count > 0) {
        set_failures(subject, result.match ? 0 : earlier_failures + 1);
    }
    note_use(result);
    return result;
}

/// Decides a search, whether or not its best subject is locked or expired.
Registry::MatchResult Registry::decide(matching::Gallery::Search found, const matching::Sample& probe) const {
    const double threshold = matching::identification_threshold(matching_.threshold, found.candidates);
    if (found.subject.empty()) {
        return {.comparison = found.best, .threshold = threshold};
    }
    // The search uses the original enrolments. Only the best subject's recent placements are compared.
    const Subject subject = enrolled(found.subject);
    // A subject's own threshold may make the search stricter, but not laxer.
    const double own_threshold =
        matching::identification_threshold(subject.terms.threshold.value_or(0), found.candidates);
    MatchResult result = decide(subject, probe.without(unmeasured_in(subject.hands)).value_or(probe.measures),
                                found.best, std::max(threshold, own_threshold));
    found.best = result.comparison;
    if (!found.is_sure(matching_.threshold)) {
        return {.comparison = found.best,
                .threshold = threshold,
                .reason = result.match ? NoMatchReason::too_close : NoMatchReason::nobody_near};
    }
    return result;
}

/// A no-match with the score of the best subject who is neither locked nor expired. Such a subject's score
/// would let a forger go on improving a copy of that hand.
Registry::MatchResult Registry::without_barred_subjects(const matching::Sample& probe,
                                                        std::size_t candidates) {
    std::set<std::string> barred = failures_.ids();
    std::erase_if(barred, [&](const std::string& id) { return locked_for(subjects_.find(id)).count() == 0; });
    barred.merge(retention_.expired_ids());
    matching::Gallery::Search found = gallery().search(probe, barred);
    // A lower threshold would show that the nearest subject was left out.
    found.candidates = candidates;
    const MatchResult result = decide(found, probe);
    return {.comparison = result.comparison, .threshold = result.threshold};
}

Registry::MatchResult Registry::identify(const matching::Sample& probe) {
    const matching::Gallery::Search found = gallery().search(probe);
    MatchResult result = decide(found, probe);
    const Subject best = found.subject.empty() ? Subject() : enrolled(found.subject);
    const bool has_expired = retention_.has_expired(best.terms);
    if (has_expired || (!found.subject.empty() && locked_for(best).count() > 0)) {
        const NoMatchReason bar = has_expired ? NoMatchReason::expired : NoMatchReason::locked;
        const NoMatchReason reason = result.match ? bar : result.reason;
        result = without_barred_subjects(probe, found.candidates);
        result.reason = reason;
    }
    note_use(result);
    throttle_.add_result(result.match);
    return result;
}

Subject Registry::erase(const std::string& id) {
    Subject tombstone = subjects_.erase(enrolled(id).id);
    gallery_.remove(id);
    failures_.forget(id);
    subjects_.finish_erasing();
    return tombstone;
}

void Registry::apply_fleet_batch(const FleetStore::Batch& batch, const AuditEntry& caller) {
    for (const auto& [subject, was_enrolled] : fleet_.apply(batch, caller)) {
        if (was_enrolled) {
            gallery_.remove(subject.id);
        }
        gallery_.add(subject.id, subject.hands);
        if (subject.failures.count == 0) {
            failures_.forget(subject.id);
        }
    }
    if (std::ranges::any_of(batch.subjects, &SharedSubject::purged)) {
        subjects_.empty_log();
    }
    subjects_.finish_erasing();
}

Subject Registry::edit_terms(const std::string& id, const std::function<void(Terms&)>& edit) {
    Subject subject = subjects_.edit_terms(enrolled(id).id, edit);
    subjects_.finish_erasing();
    return subject;
}

void Registry::unlock(const std::string& id) {
    subjects_.set_failures(enrolled(id).id, {});
    failures_.forget(id);
}

std::chrono::seconds Registry::locked_for(const Subject& subject) const {
    const FailureTracker::Count recent = recent_failures(subject);
    const bool locked = matching_.max_failures > 0 && recent.failures >= matching_.max_failures;
    return locked ? std::chrono::ceil<std::chrono::seconds>(matching_.lockout - recent.since_last)
                  : std::chrono::seconds(0);
}

/// Failures expire when the lockout time has passed since the last one.
FailureTracker::Count Registry::recent_failures(const Subject& subject) const {
    const FailureTracker::Count count = failures_.count_of(subject);
    return count.since_last < matching_.lockout ? count : FailureTracker::Count();
}

void Registry::set_failures(const Subject& subject, std::int64_t count) {
    Failures stored = count > 0 ? Failures{count, now()} : Failures();
    try {
        subjects_.set_failures(subject.id, stored);
    } catch (const StoreError& error) {
        // A full disk must neither lift a lock nor stop verification, so the count goes on in memory.
        stored = subject.failures;
        log(LogLevel::error, error.what());
    }
    failures_.set(subject.id, count, stored);
}

}  // namespace handspan::daemon
