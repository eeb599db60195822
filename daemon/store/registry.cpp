#include "daemon/store/registry.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "daemon/store/subject_errors.h"
#include "daemon/system/log.h"

namespace handspan::daemon {

Registry::Registry(const std::filesystem::path& state, const config::Settings& settings)
    : matching_(settings.matching),
      duplicates_(settings.duplicates),
      file_(state),
      subjects_(file_),
      audit_(file_.database(), settings.audit_entries) {
    gallery();
}

void Registry::configure(const config::Settings& settings) {
    matching_ = settings.matching;
    duplicates_ = settings.duplicates;
    audit_ = AuditTrail(file_.database(), settings.audit_entries);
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

void Registry::check_id_available(const std::string& id, bool replace) const {
    if (!replace && !subjects_.find(id).deleted) {
        throw SubjectExists(id);
    }
}

Registry::Enrolled Registry::enroll(const Enrolment& enrolment) {
    const std::string& id = enrolment.id;
    const matching::Templates hands = matching::templates_in(enrolment.record);
    check_id_available(id, enrolment.replace);
    const std::string duplicate = duplicates_ == config::Duplicates::allow ? "" : duplicate_of(hands, id);
    if (!duplicate.empty() && duplicates_ == config::Duplicates::refuse) {
        throw DuplicateHand(duplicate);
    }
    Enrolled done = {subjects_.put(id, enrolment.record, hands, enrolment.threshold), duplicate};
    if (done.subject.revision > 1) {
        gallery_.remove(id);
    }
    gallery_.add(id, hands);
    failures_.forget(id);
    subjects_.finish_erasing();
    return done;
}

std::string Registry::duplicate_of(const matching::Templates& hands, const std::string& id) {
    for (const matching::HandTemplate& hand : hands) {
        const matching::Gallery::Search found = gallery().search({hand}, id);
        if (!found.subject.empty() &&
            found.best.score >= matching::identification_threshold(matching_.threshold, found.candidates)) {
            return found.subject;
        }
    }
    return {};
}

Subject Registry::enrolled(const std::string& id) const {
    Subject subject = subjects_.find(id);
    if (subject.deleted) {
        throw NoSuchSubject(id);
    }
    return subject;
}

Subject Registry::verifiable(const std::string& id) const {
    Subject subject = enrolled(id);
    if (subject.hands.empty()) {
        subjects_.fail_damaged(subject);
    }
    if (const std::chrono::seconds remaining = locked_for(subject); remaining.count() > 0) {
        throw SubjectLocked(id, remaining);
    }
    return subject;
}

/// A finger that is unmeasured in the enrolment or in the probe is left out of both.
matching::Comparison Registry::compare_with(const Subject& subject, const matching::Sample& probe) const {
    const std::optional<matching::HandTemplate> hand = probe.without(unmeasured_in(subject.hands));
    if (!hand) {
        return {};
    }
    if (std::ranges::all_of(subject.hands, [&](const matching::HandTemplate& one) {
            return one.finger_mask() == hand->finger_mask();
        })) {
        return compare(subject.hands, {*hand}, *matching_.model);
    }
    try {
        return compare(matching::templates_in(subjects_.record_of(subject), hand->unmeasured()), {*hand},
                       *matching_.model);
    } catch (const matching::UnusableRecord&) {
        return {};
    }
}

Registry::Health Registry::check() {
    if (Statement result = file_.database().query("PRAGMA quick_check(1)");
        result.step() && result.text(0) != "ok") {
        file_.database().fail_damaged(result.text(0));
    }
    Health health = {.latest_time = audit_.latest_time()};
    subjects_.for_each([&](const Subject& subject) {
        health.damaged += subject.hands.empty() ? 1 : 0;
        health.shape_only += subject.is_shape_only() ? 1 : 0;
        health.latest_time = std::max({health.latest_time, subject.changed, subject.failures.last});
    });
    return health;
}

Registry::MatchResult Registry::verify(const std::string& id, const matching::Sample& probe) {
    const Subject subject = verifiable(id);
    MatchResult result = {.comparison = compare_with(subject, probe),
                          .threshold = subject.threshold.value_or(matching_.threshold)};
    result.match = result.comparison.score >= result.threshold;
    const std::int64_t earlier_failures = recent_failures(subject).failures;
    if (result.match) {
        result.subject = id;
    }
    // A match also clears expired failures, which a clock that is set back would revive at the next start.
    if (!result.match || earlier_failures > 0 || subject.failures.count > 0) {
        set_failures(subject, result.match ? 0 : earlier_failures + 1);
    }
    return result;
}

Registry::MatchResult Registry::identify(const matching::Sample& probe) {
    const matching::Gallery::Search found = gallery().search(probe);
    MatchResult result = {
        .comparison = found.best,
        .threshold = matching::identification_threshold(matching_.threshold, found.candidates)};
    if (found.is_sure(matching_.threshold)) {
        // A subject's own threshold may make the search stricter, but not laxer.
        const Subject subject = enrolled(found.subject);
        result.threshold = std::max(result.threshold, matching::identification_threshold(
                                                          subject.threshold.value_or(0), found.candidates));
        result.match = found.best.score >= result.threshold && locked_for(subject).count() == 0;
        result.subject = result.match ? subject.id : "";
    }
    return result;
}

Subject Registry::erase(const std::string& id) {
    Subject tombstone = subjects_.erase(enrolled(id).id);
    gallery_.remove(id);
    failures_.forget(id);
    subjects_.finish_erasing();
    return tombstone;
}

Subject Registry::set_threshold(const std::string& id, std::optional<double> threshold) {
    Subject subject = subjects_.set_threshold(enrolled(id).id, threshold);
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
