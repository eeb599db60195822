#include "clients/sync/kiosk/cursor.h"

#include <fmt/format.h>

#include <sstream>

#include "base/text.h"
#include "clients/sync/messages/errors.h"

namespace handspan::sync {
namespace {

constexpr int cursor_version = 1;

}  // namespace

std::string to_text(const Cursor& cursor) {
    return fmt::format("{} {} {} {} {} {}", cursor_version, cursor.fleet_id, cursor.epoch,
                       cursor.use_position, cursor.entry.position, to_base64(cursor.entry.tag));
}

std::optional<Cursor> cursor_from_text(const std::string& text) {
    if (text.empty()) {
        return std::nullopt;
    }
    std::istringstream words(text);
    Cursor cursor;
    int version = 0;
    if (!(words >> version >> cursor.fleet_id >> cursor.epoch >> cursor.use_position >>
          cursor.entry.position) ||
        version != cursor_version) {
        throw Refused(
            "The store's place in its fleet was written by a newer handspan-sync, or is damaged. Upgrade, or "
            "run `handspan-sync leave` to join again.");
    }
    std::string tag;
    words >> tag;
    cursor.entry.tag = from_base64(tag).value_or(Bytes());
    return cursor;
}

}  // namespace handspan::sync
