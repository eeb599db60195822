#pragma once

#include <chrono>

#include "proto/json.h"

namespace handspan::cli {

/// A value for a person to read, safe for a terminal. Null is "unknown".
std::string plain(const json::value& value);

/// An indented line with a label, and the text in a column.
std::string row(std::string_view label, std::string_view text);

std::string in_utc(std::chrono::sys_seconds time);

/// Such as "1 view" and "2 views".
std::string counted(std::size_t count, const std::string& noun);

}  // namespace handspan::cli
