// The members of Registry that verify and identify hands, and lock subjects after failures.
#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>

#include "daemon/store/registry.h"
#include "daemon/store/subject_errors.h"
#include "daemon/system/log.h"
#include "matching/comparison.h"

namespace handspan::daemon {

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

matching::ScoreOptions Registry::score_options() const {
    const std::optional<matching::ImpostorTest>& test = impostor_test();
    return {!matching_.skin_pattern, test ? test->correction : matching::ScoreCorrection()};
}

/// Decides from the comparison with the original enrolment, and from the subject's recent placements.
Registry::MatchResult Registry::decide(const Subject& subject, const matching::Sample& sample,
                                       matching::Comparison original, double threshold) const {
    MatchResult result = {.comparison = original, .threshold = threshold};
    const matching::HandTemplate probe =
        sample.without(unmeasured_in(subject.hands)).value_or(sample.measures);
    const auto hand = std::ranges::find(subject.hands, probe.left, &matching::HandTemplate::left);
    if (hand == subject.hands.end()) {
        return result;
    }
    const History history = matching_.adapt ? subjects_.history_of(subject) : History();
    const matching::ScoreOptions options = score_options();
    const matching::AdaptedScore score =
        adapted_score(original, probe, *hand, history.at(probe.left), threshold, *matching_.model, options);
    result.comparison.score = score.score;
    result.match = score.score >= threshold;
    result.subject = result.match ? subject.id : "";
    if (result.match && is_measured_alike(probe, *hand)) {
        // Where scores run high, no match is sure enough to change an enrolment.
        result.history_entry = {subject.id,
                                subject.revision,
                                {probe, now()},
                                score,
                                is_confident(score, threshold) && !options.correction.is_needed()};
    }
    return result;
}

Registry::MatchResult Registry::verify(const std::string& id, const matching::Sample& probe) {
    const Subject subject = verifiable(id);
    const double threshold = subject.terms.threshold.value_or(matching_.threshold);
    const auto extract = [&](imaging::Fingers left_out) {
        return matching::templates_in(subjects_.record_of(subject), left_out);
    };
    const std::optional<matching::Comparison> comparison =
        compare_hands({subject.hands, extract}, measured_hands_of(probe), *matching_.model, score_options());
    MatchResult result =
        comparison ? decide(subject, probe, *comparison, threshold) : MatchResult{.threshold = threshold};
    const std::int64_t earlier_failures = recent_failures(subject).failures;
    // A match also clears expired failures, which a clock that is set back would revive at the next start.
    if (!result.match || earlier_failures > 0 || subject.failures.count > 0) {
        set_failures(subject, result.match ? 0 : earlier_failures + 1);
    }
    note_use(result);
    return result;
}

matching::Gallery::Search Registry::search(const matching::Sample& probe,
                                           const std::set<std::string>& except) {
    const matching::Gallery& current = gallery();
    return current.search(probe, except, score_options());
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
    MatchResult result = decide(subject, probe, found.best, std::max(threshold, own_threshold));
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
    matching::Gallery::Search found = search(probe, barred);
    // A lower threshold would show that the nearest subject was left out.
    found.candidates = candidates;
    const MatchResult result = decide(found, probe);
    return {.comparison = result.comparison, .threshold = result.threshold};
}

Registry::MatchResult Registry::identify(const matching::Sample& probe) {
    const matching::Gallery::Search found = search(probe, {});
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

void Registry::add_to_history(const HistoryEntry& entry) {
    history_log_.attempt([&] {
        subjects_.edit_history(entry.subject, entry.revision, [&](History& history) {
            matching::HandHistory& hand = history.at(entry.placement.hand.left);
            add_score(hand, entry.score);
            if (entry.is_confident && matching_.adapt) {
                add_placement(hand, entry.placement);
            }
        });
    });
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
