#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "clients/sync/sealing/fleet.h"

namespace handspan::sync {

/// How far a kiosk has followed its fleet. The service stores it together with the changes that led there.
struct Cursor {
    std::string fleet_id;  ///< In hexadecimal.
    std::int64_t epoch = 0;
    LogEntry entry;  ///< The last one that was taken, without its digest.
    std::int64_t use_position = 0;
};

std::string to_text(const Cursor& cursor);
/// Empty for an empty text. Throws Refused for one of another version.
std::optional<Cursor> cursor_from_text(const std::string& text);

}  // namespace handspan::sync
