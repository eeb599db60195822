#pragma once

#include "config/settings.h"

namespace handspan::daemon {

/// Serves until SIGTERM or SIGINT.
void run(const config::Settings& settings);

}  // namespace handspan::daemon
