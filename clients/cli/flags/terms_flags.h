#pragma once

#include <CLI/CLI.hpp>
#include <cstdint>
#include <optional>
#include <string>

#include "proto/varlink/json.h"

namespace handspan::cli {

/// A subject's consent reference and expiry, as the service takes them. One that is not set stays as it is.
struct RetentionTerms {
    std::optional<std::string> consent;   ///< Empty text removes it.
    std::optional<std::int64_t> expires;  ///< In seconds since 1970, or 0 for never.

    /// Adds only those that are set, because an older service refuses names that it does not know.
    [[nodiscard]] json::object added_to(json::object parameters) const;
};

/// Adds --consent and --expires.
void add_terms_flags(CLI::App& app, RetentionTerms& terms);

/// The seconds since 1970 at an hour of a day such as 2031-12-24, in the local time zone. The hour 24 is the
/// day's end. Returns nothing unless the text is such a date.
std::optional<std::int64_t> local_time_on(const std::string& date, int hour);

std::int64_t seconds_now();

}  // namespace handspan::cli
