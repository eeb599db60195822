#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "proto/varlink/json.h"

namespace handspan::daemon {

struct WatchEvent {
    enum class Kind : std::uint8_t { waiting, arrived, hint, result, left, paused };

    Kind kind = Kind::waiting;
    json::object fields;
    /// A hint's fields together with the frame's outline, if any client draws it.
    std::optional<json::object> fields_with_outline;
};

/// The parameters of a reply of Watch.
inline json::object watch_reply(WatchEvent::Kind kind, const json::object& fields = {}) {
    constexpr std::array names = {"waiting", "arrived", "hint", "result", "left", "paused"};
    json::object reply = {{"event", names.at(static_cast<std::size_t>(kind))}};
    reply.insert(fields.begin(), fields.end());
    return reply;
}

}  // namespace handspan::daemon
