#pragma once

#include <sys/un.h>

#include <filesystem>
#include <optional>
#include <string>

namespace handspan::proto::varlink {

constexpr const char* system_socket = "/run/handspan/socket";

/// The socket of a service that is started by hand by a user who may not write to /run.
std::filesystem::path user_socket();

/// Whether the folder is this user's and closed to all others, so that nobody else can pose as the service.
bool is_private_folder(const std::filesystem::path& folder);

/// Returns user_socket() if a service is listening there, and otherwise the system's socket.
std::filesystem::path socket_to_call();
/// The socket that a flag names, or else socket_to_call(). Throws as address_of() does.
std::filesystem::path checked_socket(const std::optional<std::string>& named);

bool is_listening(const std::filesystem::path& socket);

/// Throws std::invalid_argument if the path does not fit.
sockaddr_un address_of(const std::filesystem::path& socket);

}  // namespace handspan::proto::varlink
