#pragma once

#include <string_view>

#include "config/settings.h"

namespace handspan::daemon {

using config::LogLevel;

void start_logging(LogLevel least);

/// Writes one line, whatever the message holds. Never give it biometric data.
void log(LogLevel level, std::string_view message);

}  // namespace handspan::daemon
