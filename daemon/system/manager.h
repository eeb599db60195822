#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "base/file_descriptor.h"

// The service manager. Without one, these do nothing.
namespace handspan::daemon::manager {

[[nodiscard]] bool is_there();

/// The listening socket that the manager opened, if any. Throws if it is of the wrong kind.
FileDescriptor take_socket();

/// Such as "READY=1".
void notify(const char* state);
/// The line in `systemctl status`.
void show_status(std::string_view line);

/// How long the watchdog waits to be fed.
std::optional<std::chrono::microseconds> watchdog_time();

}  // namespace handspan::daemon::manager
