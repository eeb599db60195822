#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/text.h"
#include "daemon/methods/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/methods/store_access.h"
#include "daemon/replies/reply_fields.h"
#include "proto/varlink/interface.h"

namespace handspan::daemon::methods {
namespace {

constexpr std::size_t max_cursor_size = 1024;
constexpr std::size_t max_digest_size = 64;
constexpr std::size_t max_problem_size = 4096;

AuditEntry caller_of(const Call& call) {
    return {.time = now(),
            .uid = call.peer().uid,
            .pid = call.peer().pid,
            .method = varlink::short_name(call.request().method),
            .outcome = "done"};
}

std::string text_up_to(const Parameters& parameters, std::string_view name, std::size_t max_size) {
    std::string text = parameters.text(name).value_or("");
    if (text.size() > max_size) {
        Parameters::refuse(name, fmt::format("must have at most {} bytes", max_size));
    }
    return text;
}

std::optional<Time> shared_time_in(const Parameters& parameters, std::string_view name) {
    const std::optional<std::int64_t> seconds = parameters.integer(name, 1, varlink::max_time);
    return seconds ? std::optional(time_of(*seconds)) : std::nullopt;
}

json::object shared_report_of(const SharedSubject& shared) {
    const Subject& subject = shared.subject;
    json::object report = {
        {"subject", subject.id}, {"version", to_text(subject.version)}, {"deleted", subject.deleted}};
    if (!subject.deleted) {
        report["threshold"] = proto::or_null(subject.terms.threshold);
        report["consent"] = proto::or_null(subject.terms.consent);
        report["expires"] = subject.terms.expires ? json::value(seconds_of(*subject.terms.expires)) : nullptr;
        report["enrolled"] = std::max<std::int64_t>(seconds_of(subject.enrolled), 1);
        report["record"] = to_base64(shared.record);
        report["templates"] = to_base64(packed(subject.hands));
    }
    return report;
}

/// Taking the sender's templates is many times faster than extracting them. Those of another matcher are
/// not read. A record that this matcher cannot use gives a damaged enrolment, and does not hold up the rest.
matching::Templates hands_of(const Parameters& shared, ByteSpan record) try {
    const matching::Templates sent =
        unpacked_templates(from_base64(shared.text("templates").value_or("")).value_or(Bytes()));
    const bool are_usable = !sent.empty() && sent.size() <= 2 &&
                            std::ranges::all_of(sent, [](const matching::HandTemplate& hand) {
                                return matching::is_comparable(hand.finger_mask());
                            });
    return are_usable ? sent : matching::templates_in(record);
} catch (const matching::UnusableRecord&) {
    return {};
}

SharedSubject shared_subject_in(const json::object& object) {
    const Parameters fields(object, {"subject", "version", "deleted", "threshold", "consent", "expires",
                                     "enrolled", "record", "templates", "digest", "purged"});
    const std::optional<proto::SubjectVersion> version =
        proto::version_from_text(fields.required_text("version"));
    const bool deleted = fields.flag("deleted").value_or(false);
    if (!version || (deleted && version->deletions.empty())) {
        Parameters::refuse("version", "must be one that ReadChanges returned for this subject");
    }
    const bool purged = deleted && fields.flag("purged").value_or(false);
    SharedSubject shared = {.subject = {.id = purged && !fields.text("subject") ? "" : subject_in(fields),
                                        .deleted = deleted,
                                        .version = *version},
                            .digest = text_up_to(fields, "digest", max_digest_size),
                            .purged = purged};
    if (shared.digest.empty()) {
        Parameters::refuse("digest", "must name the subject in its fleet");
    }
    if (!deleted) {
        shared.record = decoded_record(fields.required_text("record"));
        shared.subject.terms = {threshold_in(fields),
                                text_up_to(fields, "consent", varlink::max_consent_size),
                                shared_time_in(fields, "expires")};
        shared.subject.enrolled = shared_time_in(fields, "enrolled").value_or(Time());
        shared.subject.hands = hands_of(fields, shared.record);
    }
    return shared;
}

FleetStore::Batch batch_in(const Parameters& parameters) {
    FleetStore::Batch batch = {
        .cursor = text_up_to(parameters, "cursor", max_cursor_size),
        .restart = parameters.flag("restart").value_or(false),
        .sent_conflicts = parameters.integer("sent_conflicts", 0, INT64_MAX).value_or(0)};
    for (const json::object* shared : parameters.objects("subjects")) {
        if (shared->contains("version")) {
            batch.subjects.push_back(shared_subject_in(*shared));
        } else {
            batch.resend.push_back(subject_in(Parameters(*shared, {"subject"})));
        }
    }
    for (const json::object* use : parameters.objects("uses")) {
        const Parameters fields(*use, {"subject", "time"});
        batch.uses.push_back({subject_in(fields), shared_time_in(fields, "time").value_or(Time())});
    }
    return batch;
}

json::object unsent_report(Registry& registry, std::int64_t limit, AuditEntry caller) {
    const FleetStore& fleet = registry.fleet();
    json::array subjects;
    json::array uses;
    json::array conflicts;
    for (const SharedSubject& shared : fleet.unsent_subjects(limit)) {
        caller.subject = subjects.empty() ? shared.subject.id : "";
        subjects.push_back(shared_report_of(shared));
    }
    for (const SubjectUse& use : fleet.unsent_uses(limit)) {
        uses.push_back({{"subject", use.subject}, {"time", seconds_of(use.time)}});
    }
    for (const Conflict& conflict : fleet.conflicts(limit)) {
        conflicts.push_back(report_of(conflict));
    }
    try {
        if (!subjects.empty()) {
            registry.audit().add(caller);
        }
    } catch (const StoreError&) {  // NOLINT(bugprone-empty-catch): a full disk must not keep a deletion from
                                   // the fleet.
    }
    return {{"cursor", fleet.cursor()},
            {"unsent", fleet.status().unsent},
            {"subjects", std::move(subjects)},
            {"uses", std::move(uses)},
            {"conflicts", std::move(conflicts)}};
}

}  // namespace

void read_changes(Service& service, const CallPointer& call) {
    const std::int64_t limit = Parameters(*call, {"limit"})
                                   .integer("limit", 0, varlink::max_page_size)
                                   .value_or(varlink::max_page_size);
    answer_from_store(service, call, [&service, limit, caller = caller_of(*call)](Registry& registry) {
        json::object report = unsent_report(registry, limit, caller);
        report["run"] = fmt::format("{:016x}", service.run_id);
        report["uptime_ms"] =
            (std::chrono::steady_clock::now() - service.started) / std::chrono::milliseconds(1);
        return report;
    });
}

void apply_changes(Service& service, const CallPointer& call) {
    // A batch is decoded on the store thread and before the registry is locked, so Status and Verify do not
    // wait for it.
    answer_from_store_thread(
        service, call, [&service, values = call->request().parameters, caller = caller_of(*call)] {
            const Parameters parameters(
                values, {"old_cursor", "cursor", "restart", "subjects", "uses", "sent_conflicts"});
            const FleetStore::Batch batch = batch_in(parameters);
            const std::string old_cursor = parameters.required_text("old_cursor");
            const StoreWorker::LockedRegistry registry = service.store.lock();
            if (registry->fleet().cursor() != old_cursor) {
                throw varlink::reader_error(
                    "CursorMoved",
                    "The store was restored, or another handspan-sync works on it. Run only one, "
                    "and let it read the cursor again.");
            }
            registry->apply_fleet_batch(batch, caller);
            return json::object();
        });
}

void await_changes(Service& service, const CallPointer& call) {
    service.change_waiters.add(call, Parameters(*call, {"count"}).integer("count", 0, INT64_MAX));
}

void report_sync(Service& service, const CallPointer& call) {
    const Parameters parameters(*call, {"cursor", "behind", "database_time", "problem"});
    answer_from_store(
        service, call,
        [cursor = parameters.text("cursor"),
         report = FleetStore::Report{
             parameters.integer("behind", 0, INT64_MAX), shared_time_in(parameters, "database_time"),
             text_up_to(parameters, "problem", max_problem_size)}](Registry& registry) {
            // A store that was restored meanwhile has not caught up.
            if (!cursor || *cursor == registry.fleet().cursor()) {
                registry.fleet().take_report(report);
            }
            return json::object();
        });
}

}  // namespace handspan::daemon::methods
