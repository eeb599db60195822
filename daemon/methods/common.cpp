#include "daemon/methods/methods.h"
#include "proto/varlink/interface.h"

namespace handspan::daemon::methods {

void lend_reader(Service& service, const CallPointer& call, const Parameters& parameters, int placements,
                 Reader::Work work) {
    const std::chrono::milliseconds usual =
        std::min(service.settings.timeout * placements, varlink::max_timeout);
    const std::chrono::milliseconds timeout(
        parameters.integer("timeout_ms", 1, varlink::max_timeout.count()).value_or(usual.count()));
    service.reader.lend(call, timeout,
                        {service.settings.steady_frames, parameters.flag("outline").value_or(false),
                         parameters.flag("lift_first").value_or(false)},
                        std::move(work));
}

proto::Wrapper wrapper_in(const Parameters& parameters) {
    return parameters.choice<proto::Wrapper>("wrap",
                                             {{"tlv", proto::Wrapper::tlv}, {"none", proto::Wrapper::none}});
}

std::string subject_in(const Parameters& parameters) {
    std::string subject = parameters.required_text("subject");
    if (!varlink::is_subject_id(subject)) {
        Parameters::refuse("subject");
    }
    return subject;
}

std::optional<double> threshold_in(const Parameters& parameters) {
    return parameters.number("threshold", imaging::min_threshold, imaging::max_score);
}

json::object details_of(const Subject& subject, const Registry& registry) {
    json::array hands;
    for (const imaging::HandTemplate& hand : subject.hands) {
        hands.emplace_back(name_of(hand.hand()));
    }
    return {{"subject", subject.id},
            {"revision", subject.revision},
            {"changed", subject.changed.time_since_epoch().count()},
            {"deleted", subject.deleted},
            {"hands", hands},
            {"threshold", proto::or_null(subject.threshold)},
            {"locked_s", registry.locked_for(subject).count()}};
}

json::object reply_to_enrolment(const Registry::Enrolled& enrolled, const Registry& registry) {
    return {{"subject", enrolled.subject.id},
            {"details", details_of(enrolled.subject, registry)},
            {"duplicate_of", proto::or_null(enrolled.duplicate_of)}};
}

}  // namespace handspan::daemon::methods
