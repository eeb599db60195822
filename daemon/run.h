#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "config/settings.h"

namespace handspan::daemon {

/// Reads the settings file and applies the command-line flags. Throws if either has a mistake.
using SettingsSource = std::function<config::Settings()>;

/// Runs the service until SIGTERM or SIGINT. A benchmark may pass a `camera` to use instead of the one that
/// the settings name.
void run(const SettingsSource& source, std::shared_ptr<drivers::Camera> camera = nullptr);

/// Throws for any mistake in the settings that would make a reload fail.
void check(const SettingsSource& source);

/// Reports why the service cannot run: in systemd's status line, and in the journal or on standard error.
void report_failure(std::string_view message);

}  // namespace handspan::daemon
