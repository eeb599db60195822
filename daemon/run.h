#pragma once

#include <functional>

#include "config/settings.h"

namespace handspan::daemon {

/// Reads the settings and applies the flags. Throws for a mistake.
using SettingsSource = std::function<config::Settings()>;

/// Serves until SIGTERM or SIGINT. A benchmark brings its own `camera`.
void run(const SettingsSource& source, std::shared_ptr<drivers::Camera> camera = nullptr);

/// Throws what a reload would keep the old settings for.
void check(const SettingsSource& source);

/// Tells why the service does not run, wherever its owner will look.
void report_failure(std::string_view message);

}  // namespace handspan::daemon
