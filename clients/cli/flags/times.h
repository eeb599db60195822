#pragma once

#include <cstdint>
#include <optional>
#include <string>

// Reads the times that people type. Each result is in seconds since 1970.
namespace handspan::cli {

/// Reads ISO 8601, such as 2031-12-24T18:00:00+01:00. Seconds, their fraction and the zone are optional.
std::optional<std::int64_t> iso_time_in(const std::string& whole);

/// Reads a number of days from now, such as 90d.
std::optional<std::int64_t> days_ahead_in(const std::string& text);

/// An hour of a day such as 2031-12-24, in the local time zone. The hour 24 is the
/// day's end. Returns nothing unless the text is such a date.
std::optional<std::int64_t> local_time_on(const std::string& date, int hour);

std::int64_t seconds_now();

}  // namespace handspan::cli
