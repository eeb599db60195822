#pragma once

#include <fmt/format.h>

#include <iostream>
#include <string_view>

#include "base/text.h"

namespace handspan::sync {

/// Writes a line to standard error, which systemd passes to the journal.
inline void log(std::string_view message) {
    std::cerr << fmt::format("handspan-sync: {}\n", printable(message));
}

}  // namespace handspan::sync
