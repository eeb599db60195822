#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "base/file_descriptor.h"

// Socket activation and notifications. These functions do nothing unless systemd started the service.
namespace handspan::daemon::systemd {

[[nodiscard]] bool is_supervising();

/// The listening socket that systemd opened, if any. Throws if it is of the wrong kind.
FileDescriptor take_socket();

/// Sends a state such as "READY=1".
void notify(const char* state);
/// Keeps systemd from ending a slow start within the next `time`.
void extend_start_timeout(std::chrono::microseconds time);
/// Sets the status line that `systemctl status` shows.
void show_status(std::string_view line);

/// The unit's WatchdogSec=; empty if the watchdog is off.
std::optional<std::chrono::microseconds> watchdog_time();

}  // namespace handspan::daemon::systemd
