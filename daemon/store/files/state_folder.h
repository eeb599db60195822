#pragma once

#include <filesystem>

namespace handspan::daemon {

/// The state folder if the settings name none: systemd's, the system's, or else the user's own.
std::filesystem::path default_state();

/// Whether the folder is writable or, if it does not exist yet, can be created.
bool can_hold_store(std::filesystem::path folder);

}  // namespace handspan::daemon
