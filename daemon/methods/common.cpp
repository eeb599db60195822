#include "daemon/methods/methods.h"
#include "proto/varlink/interface.h"
#include "reports/imaging_json.h"

namespace handspan::daemon::methods {

Turn::Options turn_options(const config::Settings& settings, const Parameters& parameters) {
    Turn::Options options = {.reader = settings.reader,
                             .steady_frames = settings.steady_frames,
                             .with_outline = parameters.flag("outline").value_or(false),
                             .with_picture = parameters.flag("picture").value_or(false),
                             .lift_first = parameters.flag("lift_first").value_or(false),
                             .keeps_frame = parameters.flag("vascular").value_or(false)};
    options.reader.impaired = parameters.subset("impaired_fingers", imaging::finger_names).value_or(0);
    check_enough_fingers(options.reader);
    return options;
}

std::chrono::milliseconds timeout_in(const Parameters& parameters, std::chrono::milliseconds usual) {
    return std::chrono::milliseconds(parameters.integer("timeout_ms", 1, varlink::max_timeout.count())
                                         .value_or(std::min(usual, varlink::max_timeout).count()));
}

void check_enough_fingers(const imaging::ReaderOptions& reader) {
    if (!imaging::are_enough(reader.usable())) {
        throw varlink::reader_error("TooFewFingers",
                                    std::string("This reader cannot tell the hand from others: ") +
                                        imaging::too_few_fingers + ". Use the other hand.");
    }
}

void lend_reader(Service& service, const CallPointer& call, const Parameters& parameters, int placements,
                 Reader::Work work) {
    service.reader.lend(call, timeout_in(parameters, service.settings.timeout * placements),
                        turn_options(service.settings, parameters), std::move(work));
}

json::object report_of(const Calibrations::Standing& standing) {
    return {{"state", standing.state},
            {"message", proto::or_null(standing.message)},
            {"made",
             standing.kept ? json::value(standing.kept->stored.made.time_since_epoch().count()) : nullptr}};
}

proto::Wrapper wrapper_in(const Parameters& parameters) {
    return parameters.choice<proto::Wrapper>(
        "wrap", {{"tlv", proto::Wrapper::tlv}, {"xml", proto::Wrapper::xml}, {"none", proto::Wrapper::none}});
}

std::string subject_in(const Parameters& parameters) {
    std::string subject = parameters.required_text("subject");
    if (!varlink::is_subject_id(subject)) {
        Parameters::refuse("subject");
    }
    return subject;
}

std::optional<double> threshold_in(const Parameters& parameters) {
    return parameters.number("threshold", matching::min_threshold, matching::max_score);
}

json::object details_of(const Subject& subject, const Registry& registry) {
    json::array hands;
    for (const matching::HandTemplate& hand : subject.hands) {
        hands.emplace_back(name_of(hand.hand()));
    }
    return {{"subject", subject.id},
            {"revision", subject.revision},
            {"changed", subject.changed.time_since_epoch().count()},
            {"deleted", subject.deleted},
            {"hands", hands},
            {"unmeasured_fingers", reports::names_of(unmeasured_in(subject.hands))},
            {"threshold", proto::or_null(subject.threshold)},
            {"locked_s", registry.locked_for(subject).count()}};
}

json::object reply_to_enrolment(const Registry::Enrolled& enrolled, const Registry& registry) {
    return {{"subject", enrolled.subject.id},
            {"details", details_of(enrolled.subject, registry)},
            {"duplicate_of", proto::or_null(enrolled.duplicate_of)}};
}

}  // namespace handspan::daemon::methods
