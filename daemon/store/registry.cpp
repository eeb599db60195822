#include "daemon/store/registry.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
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
    self_check_.reset();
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
        subjects_.for_each_to_search([&](const Subject& subject) {
            gallery_.add(subject.id, subject.hands);
            // Stored failures are timed from here on, whatever happens to the wall clock later.
            failures_.count_of(subject);
            damaged += subject.hands.empty() ? 1 : 0;
        });
        gallery_version_ = version;
        self_check_.reset();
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
    self_check_.note_changed_subject();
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

bool Registry::are_scores_sinking(const Subject& subject) const {
    return std::ranges::any_of(subjects_.history_of(subject), [&](const matching::HandHistory& hand) {
        return matching::are_scores_sinking(hand, subject.terms.threshold.value_or(matching_.threshold));
    });
}

bool Registry::search_needs_skin_pattern() {
    return matching_.skin_pattern && gallery().has_skin_patterns();
}

bool Registry::lacks_skin_pattern(const Subject& subject) const {
    return matching_.skin_pattern && subject.skin_pattern_count() < subject.hands.size();
}

Registry::Health Registry::check() {
    if (const std::optional<std::string> damage = file_.database().first_damage()) {
        file_.database().fail_damaged(*damage);
    }
    Health health = {
        .impostor_test = impostor_test(), .latest_time = audit_.latest_time(), .fleet = fleet_.status()};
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

Subject Registry::erase(const std::string& id) {
    Subject mark = subjects_.erase(enrolled(id).id);
    unload(id);
    subjects_.finish_erasing();
    return mark;
}

void Registry::unload(const std::string& id) {
    gallery_.remove(id);
    self_check_.note_changed_subject();
    failures_.forget(id);
}

void Registry::apply_fleet_batch(const FleetStore::Batch& batch, const AuditEntry& caller) {
    for (const auto& [subject, was_enrolled] : fleet_.apply(batch, caller)) {
        if (was_enrolled) {
            gallery_.remove(subject.id);
        }
        gallery_.add(subject.id, subject.hands);
        self_check_.note_changed_subject();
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

}  // namespace handspan::daemon
