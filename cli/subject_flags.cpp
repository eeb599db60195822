#include "cli/subject_flags.h"

#include "cli/record_output.h"
#include "cli/show/text.h"
#include "config/flags.h"
#include "imaging/match/score.h"
#include "proto/varlink/interface.h"

namespace handspan::cli {

std::string complaint_about_id(const std::string& id) {
    return proto::varlink::is_subject_id(id)
               ? ""
               : "an id must be UTF-8 text of 1 to " + std::to_string(proto::varlink::max_subject_id_size) +
                     " bytes";
}

CLI::Option* add_id_argument(CLI::App& app, std::string& id) {
    return app.add_option("ID", id, "The subject: any text. Put -- before one that starts with a dash")
        ->type_name("")
        ->check(complaint_about_id);
}

CLI::Option* add_threshold_flag(CLI::App& app, std::optional<double>& threshold, const std::string& help) {
    return app.add_option("--threshold", threshold, help)
        ->check(config::number_between(imaging::min_threshold, imaging::max_score));
}

CLI::Option* add_fingers_flag(CLI::App& app, const std::string& name, imaging::Fingers& fingers,
                              const std::string& help) {
    const auto take = [&](const std::vector<std::string>& names) {
        fingers.reset();
        for (const std::string& one : names) {
            fingers.set(imaging::finger_named(one).value_or(0));
        }
    };
    return app.add_option_function<std::vector<std::string>>(name, take, help)
        ->delimiter(',')
        ->allow_extra_args(false)
        ->check(CLI::IsMember(
            std::vector<std::string>(imaging::finger_names.begin(), imaging::finger_names.end())));
}

CLI::Option* add_impaired_flag(CLI::App& app, imaging::Fingers& fingers) {
    return add_fingers_flag(app, "--impaired", fingers, "Missing or injured fingers, with commas between");
}

std::string in_quotes(const json::value& id) {
    return '"' + plain(id) + '"';
}

std::string details_text(const json::value& details) {
    const json::array& hands = details.at("hands").as_array();
    std::string text = in_quotes(details.at("subject")) + ": ";
    if (hands.empty()) {
        text += details.at("deleted") == true ? "deleted" : "damaged";
    } else {
        text += hands.size() == 1 ? plain(hands[0]) + " hand" : "both hands";
    }
    for (const json::value& finger : details.at("unmeasured_fingers").as_array()) {
        text += ", no " + plain(finger);
    }
    text += ", revision " + plain(details.at("revision"));
    text += details.at("threshold").is_null() ? "" : ", threshold " + plain(details.at("threshold"));
    text += details.at("locked_s") == 0 ? "" : ", locked for " + plain(details.at("locked_s")) + " s";
    return text + "\n";
}

std::string duplicate_warning(const json::object& reply) {
    const json::value& other = reply.at("duplicate_of");
    return other.is_null() ? "" : "Warning: this hand is also enrolled as " + in_quotes(other) + ".\n";
}

Outcome outcome_of_verdict(const json::object& reply) {
    const bool match = reply.at("match") == true;
    std::string text = match ? "Match with " + in_quotes(reply.at("subject")) : "No match";
    text += ": score " + plain(reply.at("score")) + ", threshold " + plain(reply.at("threshold")) + ".\n";
    if (!match && reply.at("score").to_number<double>() >= reply.at("threshold").to_number<double>()) {
        text += "Another subject is nearly as close, or the closest is locked.\n";
    }
    text += reply.at("shape_only") == true ? shape_only_note : "";
    return {
        .verdict = match ? Verdict::yes : Verdict::no, .report = reply, .text = text + source_note(reply)};
}

}  // namespace handspan::cli
