#pragma once

#include <chrono>
#include <cstddef>

// What one client may cost. docs/socket.md states these.
namespace handspan::daemon::limits {

constexpr std::size_t request_size = std::size_t{1} << 20;
/// Leaves room under the usual limit of 1,024 descriptors.
constexpr std::size_t connections = 768;
/// With this much unread, a client gets no more progress until it has caught up.
constexpr std::size_t unsent_size = std::size_t{256} << 10;
/// To send the rest of a message, or to take a reply.
constexpr std::chrono::seconds transfer_time{10};
constexpr std::chrono::minutes idle_time{10};

}  // namespace handspan::daemon::limits
