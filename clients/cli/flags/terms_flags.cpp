#include "clients/cli/flags/terms_flags.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <optional>
#include <string>
#include <string_view>

#include "base/text.h"
#include "proto/varlink/interface.h"

namespace handspan::cli {
namespace {

constexpr std::int64_t seconds_per_day = 86400;

/// Takes text of this form off the front, where each 0 of the form stands for a digit.
bool take_form(std::string_view& text, std::string_view form) {
    for (std::size_t i = 0; i < form.size(); ++i) {
        if (i == text.size() || (form[i] == '0' ? text[i] < '0' || text[i] > '9' : text[i] != form[i])) {
            return false;
        }
    }
    text.remove_prefix(form.size());
    return true;
}

int digits_at(std::string_view text, std::size_t start, std::size_t count = 2) {
    return std::stoi(std::string(text.substr(start, count)));
}

std::optional<std::tm> take_date(std::string_view& text) {
    const std::string_view date = text;
    if (!take_form(text, "0000-00-00")) {
        return std::nullopt;
    }
    std::tm fields{};
    fields.tm_year = digits_at(date, 0, 4) - 1900;
    fields.tm_mon = digits_at(date, 5) - 1;
    fields.tm_mday = digits_at(date, 8);
    fields.tm_isdst = -1;
    const bool exists =
        (std::chrono::year(fields.tm_year + 1900) / (fields.tm_mon + 1) / fields.tm_mday).ok();
    return exists ? std::optional(fields) : std::nullopt;
}

/// The seconds by which a zone such as Z, +01, +0100 or -05:30 is ahead of UTC.
std::optional<int> zone_offset_of(std::string_view zone) {
    if (zone == "Z") {
        return 0;
    }
    const std::string_view whole = zone;
    if (!take_form(zone, "+00") && !take_form(zone, "-00")) {
        return std::nullopt;
    }
    const int minutes =
        take_form(zone, ":00") || take_form(zone, "00") ? digits_at(whole, whole.size() - 2) : 0;
    if (!zone.empty() || digits_at(whole, 1) > 23 || minutes > 59) {
        return std::nullopt;
    }
    return (whole[0] == '-' ? -60 : 60) * (60 * digits_at(whole, 1) + minutes);
}

/// Reads ISO 8601, such as 2031-12-24T18:00:00+01:00. Seconds, their fraction and the zone are optional.
std::optional<std::int64_t> iso_time_in(const std::string& whole) {
    std::string_view text = whole;
    std::optional<std::tm> fields = take_date(text);
    if (!fields || (!take_form(text, "T00:00") && !take_form(text, " 00:00"))) {
        return std::nullopt;
    }
    fields->tm_hour = digits_at(whole, 11);
    fields->tm_min = digits_at(whole, 14);
    fields->tm_sec = take_form(text, ":00") ? digits_at(whole, 17) : 0;
    for (bool in_fraction = take_form(text, ".0"); in_fraction;) {
        in_fraction = take_form(text, "0");
    }
    if (fields->tm_hour > 23 || fields->tm_min > 59 || fields->tm_sec > 60) {
        return std::nullopt;
    }
    if (text.empty()) {
        return std::mktime(&*fields);
    }
    const std::optional<int> offset = zone_offset_of(text);
    return offset ? std::optional<std::int64_t>(::timegm(&*fields) - *offset) : std::nullopt;
}

/// Reads a number of days from now, such as 90d.
std::optional<std::int64_t> days_ahead_in(const std::string& text) {
    const std::size_t digits = text.find_first_not_of("0123456789");
    if (digits == 0 || digits > 5 || text.substr(digits) != "d") {
        return std::nullopt;
    }
    return seconds_now() + seconds_per_day * std::stoi(text);
}

std::int64_t expiry_in(const std::string& text) {
    if (text == "never") {
        return 0;
    }
    std::optional<std::int64_t> time = local_time_on(text, 24);
    time = time ? time : iso_time_in(text);
    time = time ? time : days_ahead_in(text);
    if (!time) {
        throw CLI::ValidationError("--expires",
                                   "give a date such as 2031-12-24, a time such as 2031-12-24T18:00+01:00, a "
                                   "number of days such as 90d, or never");
    }
    if (*time <= seconds_now()) {
        throw CLI::ValidationError("--expires",
                                   "that time has passed. Give a later one, or delete the subject");
    }
    // Other systems write 9999-12-31 for no expiry, and that day ends just beyond the limit.
    return std::min(*time, proto::varlink::max_time);
}

std::string consent_error(const std::string& text) {
    return text.size() <= proto::varlink::max_consent_size && valid_utf8(text) == text
               ? ""
               : fmt::format("it must be UTF-8 text of at most {} bytes", proto::varlink::max_consent_size);
}

}  // namespace

json::object RetentionTerms::added_to(json::object parameters) const {
    if (consent) {
        parameters["consent"] = *consent;
    }
    if (expires) {
        parameters["expires"] = *expires;
    }
    return parameters;
}

void add_terms_flags(CLI::App& app, RetentionTerms& terms) {
    app.add_option_function<std::string>(
           "--consent", [&terms](const std::string& text) { terms.consent = text; },
           "A reference to the person's consent, such as a form's number. \"\" removes it")
        ->check(consent_error);
    app.add_option_function<std::string>(
           "--expires", [&terms](const std::string& text) { terms.expires = expiry_in(text); },
           "When to erase the subject: at the end of a local day (2031-12-24), at an ISO 8601 time, in so "
           "many "
           "days (90d), or never")
        ->type_name("WHEN");
}

std::optional<std::int64_t> local_time_on(const std::string& date, int hour) {
    std::string_view text = date;
    std::optional<std::tm> fields = take_date(text);
    if (!fields || !text.empty()) {
        return std::nullopt;
    }
    fields->tm_hour = hour;
    return std::mktime(&*fields);
}

std::int64_t seconds_now() {
    return std::chrono::system_clock::to_time_t(std::chrono::system_clock::now());
}

}  // namespace handspan::cli
