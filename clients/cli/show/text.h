#pragma once

#include "proto/varlink/json.h"

namespace handspan::cli {

/// A value for a person to read, safe for a terminal. Null is "unknown".
std::string plain(const json::value& value);

/// An indented line with a label, and the text in a column.
std::string row(std::string_view label, std::string_view text);

/// Lines of at most `width` bytes. All but the first start with `indent` spaces.
std::string wrapped(std::string_view text, std::size_t indent = 0, std::size_t width = 79);

/// With spaces after it, or before it if `width` is negative.
std::string padded(const std::string& text, int width);

std::string in_utc(const json::value& seconds_since_1970);

/// Such as "1 view" and "2 views".
std::string counted(std::size_t count, const std::string& noun);

}  // namespace handspan::cli
