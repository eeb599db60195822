#include "clients/cli/reports/reply_text.h"

#include <fmt/format.h>

#include "clients/cli/show/text.h"

namespace handspan::cli {

std::string source_note(const json::object& reply) {
    const json::value& source = reply.at("source");
    return source == "usb" ? "" : fmt::format("Not a live capture: the source is {}.\n", plain(source));
}

std::string summary_of(const json::object& report) {
    std::string measures;
    for (const auto& measure : report.at("measures").as_object()) {
        measures += fmt::format("{}{} {}", measures.empty() ? "" : ", ", plain(measure.key()),
                                plain(measure.value()));
    }
    return fmt::format("{}: {} hand, quality {}\n  {}\n", plain(report.at("output")),
                       plain(report.at("hand")), plain(report.at("quality")), measures);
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
    text +=
        details.at("locked_s") == 0 ? "" : fmt::format(", locked for {} s", plain(details.at("locked_s")));
    return text + "\n";
}

std::string duplicate_warning(const json::object& reply) {
    const json::value& other = reply.at("duplicate_of");
    return other.is_null() ? ""
                           : fmt::format("Warning: this hand is also enrolled as {}.\n", in_quotes(other));
}

std::string reason_text(const json::object& reply) {
    const std::string reason = proto::text_at(reply, "reason");
    if (reason == "too_close") {
        return "Two subjects are too close to tell apart. Verify an id instead.";
    }
    return reason == "locked" ? "The hand's subject is locked. Try again later, or have it unlocked." : "";
}

Outcome outcome_of_match(const json::object& reply) {
    const bool match = reply.at("match") == true;
    const json::value& subject = reply.at("subject");
    std::string text = "No match";
    if (match) {
        text = "Match with " + (subject.is_null() ? "the record" : in_quotes(subject));
    }
    text +=
        fmt::format(": score {}, threshold {}.\n", plain(reply.at("score")), plain(reply.at("threshold")));
    if (const std::string reason = reason_text(reply); !reason.empty()) {
        text += reason + "\n";
    }
    text += reply.at("shape_only") == true ? shape_only_note : "";
    const json::value* skin_pattern = reply.if_contains("skin_pattern");
    text += skin_pattern != nullptr && *skin_pattern == true ? skin_pattern_note : "";
    return {.exit_status = match ? ExitStatus::yes : ExitStatus::no,
            .report = reply,
            .text = text + source_note(reply)};
}

}  // namespace handspan::cli
