#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "base/text.h"
#include "daemon/methods/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/methods/store_access.h"
#include "daemon/replies/reply_fields.h"
#include "daemon/store/subject_errors.h"
#include "proto/varlink/interface.h"

namespace handspan::daemon::methods {
namespace {

/// A caller who knows only the date gives its noon, and a day may have 25 hours.
constexpr std::chrono::hours max_confirmed_difference{13};

json::array histories_of(const Subject& subject, const Registry& registry) {
    const History history = registry.subjects().history_of(subject);
    json::array hands;
    for (const matching::HandTemplate& hand : subject.hands) {
        const matching::HandHistory& kept = history.at(hand.left);
        json::array times;
        for (const matching::RecentPlacement& placement : kept.placements) {
            times.emplace_back(seconds_of(placement.time));
        }
        hands.push_back(
            {{"hand", name_of(hand.hand())},
             {"placements", times},
             {"first_scores", json::array(kept.first_scores.begin(), kept.first_scores.end())},
             {"latest_scores", json::array(kept.latest_scores.begin(), kept.latest_scores.end())}});
    }
    return hands;
}

json::object all_about(const std::string& id, Registry& registry) {
    const Subject subject = registry.subjects().find(id);
    const bool is_held = subject.revision > 0;
    json::array conflicts;
    for (const Conflict& conflict : registry.fleet().conflicts(INT64_MAX)) {
        if (conflict.subject == id) {
            conflicts.push_back(report_of(conflict));
        }
    }
    // The audit trail takes the id from this reply, so asking about a purged id does not store it again.
    return {{"subject", is_held ? json::value(id) : nullptr},
            {"details", is_held ? json::value(report_of(subject, registry)) : nullptr},
            {"record_bytes", registry.subjects().record_if_intact(subject).value_or(Bytes()).size()},
            {"histories", histories_of(subject, registry)},
            {"failures", subject.failures.count},
            {"last_failure",
             subject.failures.count > 0 ? json::value(seconds_of(subject.failures.last)) : nullptr},
            {"unsent", subject.unsent && registry.fleet_status().is_member},
            {"conflicts", conflicts}};
}

json::object dry_run(const Registry& registry, std::optional<std::int64_t> unused_days,
                     const std::string& after, std::int64_t limit) {
    const Retention& retention = registry.retention();
    const int days = static_cast<int>(unused_days.value_or(retention.unused_days()));
    json::array subjects;
    json::value next;
    for (const Retention::Due& due : retention.due(days, after, limit + 1)) {
        if (std::ssize(subjects) == limit) {
            next = subjects.back().at("details").at("subject");
            break;
        }
        subjects.push_back(
            {{"reason", due.reason()}, {"details", report_of(registry.enrolled(due.id), registry)}});
    }
    const Retention::Hold hold = retention.hold(registry.fleet_status());
    const Time earliest = retention.clock().earliest();
    return {{"unused_days", days},
            {"delay_s", std::max<std::int64_t>((retention.clock().wall() - earliest).count(), 0)},
            {"held", hold.cause.empty() ? json::value() : json::value(hold.cause + " " + hold.remedy)},
            {"due", subjects},
            {"next", next}};
}

}  // namespace

void show(Service& service, const CallPointer& call) {
    answer_from_store(service, call,
                      [id = subject_in(Parameters(*call, {"about"}), "about")](Registry& registry) {
                          return all_about(id, registry);
                      });
}

void list_due(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"unused_days", "after", "limit"});
    answer_from_store(service, call,
                      [days = parameters.integer("unused_days", 0, varlink::max_days),
                       after = parameters.text("after").value_or(""), limit = page_size_in(parameters)](
                          const Registry& registry) { return dry_run(registry, days, after, limit); });
}

void confirm_clock(Service& service, const CallPointer& call) {
    const Time time = required_time_in(Parameters(*call, {"time"}));
    answer_from_store(service, call, [time, &store = service.store](Registry& registry) {
        RetentionClock& clock = registry.retention().clock();
        if (std::chrono::abs(clock.wall() - time) > max_confirmed_difference) {
            throw RefusedParameter(
                "time",
                fmt::format("The service's clock shows {}, which is not the day that you gave. Set the "
                            "clock first.",
                            iso_time(clock.wall())));
        }
        clock.confirm();
        store.start_retention_pass();
        return json::object{{"time", seconds_of(clock.wall())}};
    });
}

void purge(Service& service, const CallPointer& call) {
    // The id is not called "subject", because the audit trail would record a parameter of that name.
    const Parameters parameters(*call, {"about", "older_than_days"});
    const std::optional<std::int64_t> days = parameters.integer("older_than_days", 0, varlink::max_days);
    if (days.has_value() == parameters.text("about").has_value()) {
        Parameters::refuse("about", "or else older_than_days must be given, and not both");
    }
    answer_from_store(
        service, call, [days, id = days ? "" : subject_in(parameters, "about")](Registry& registry) {
            const Purged purged =
                days ? registry.purge_until(now() - std::chrono::days(*days)) : registry.purge_subject(id);
            return json::object{
                {"marks", purged.marks}, {"audit_entries", purged.audit_entries}, {"unsent", purged.unsent}};
        });
}

void import_deletion(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"subject", "deletions", "time"});
    const proto::SubjectVersion deletions = deletions_in(parameters).value_or(proto::SubjectVersion());
    if (deletions.deletions.empty()) {
        Parameters::refuse("deletions",
                           "is missing. It must be the field of that name of an exported subject");
    }
    answer_from_store(
        service, call,
        [id = subject_in(parameters), deletions, time = required_time_in(parameters)](Registry& registry) {
            const DeletionOutcome outcome = registry.import_deletion(id, deletions, time);
            return json::object{{"outcome", name_of(outcome)},
                                {"details", report_of(registry.subjects().find(id), registry)}};
        });
}

}  // namespace handspan::daemon::methods
