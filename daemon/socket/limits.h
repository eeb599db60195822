#pragma once

#include <chrono>
#include <cstddef>

// What clients may cost. docs/socket.md states these.
namespace handspan::daemon::limits {

constexpr std::size_t request_size = std::size_t{1} << 20;

/// Fewer where the process may not have that many descriptors.
constexpr std::size_t connections = 2048;
constexpr std::size_t connections_of_a_user = 768;
/// A stranger is in none of the groups, and needs a connection only to be told so.
constexpr std::size_t connections_of_a_stranger = 64;
constexpr std::size_t connections_of_all_strangers = 512;

/// Above this, a message counts against its user's allowance, and a request is parsed on another thread.
constexpr std::size_t small_message_size = std::size_t{32} << 10;
/// For large messages on their way, in either direction. All strangers share one.
constexpr std::size_t large_message_allowance = std::size_t{32} << 20;

/// That wait for the store, of all users.
constexpr int queued_calls = 256;

/// With this much unread, a client gets no more progress until it has caught up.
constexpr std::size_t unsent_size = std::size_t{256} << 10;
/// To send the rest of a message, or to take a reply.
constexpr std::chrono::seconds transfer_time{10};
constexpr std::chrono::minutes idle_time{10};

}  // namespace handspan::daemon::limits
