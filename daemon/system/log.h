#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/settings.h"

namespace handspan::daemon {

using config::LogLevel;

/// Fields of a journal entry, each as NAME=value.
using LogFields = std::vector<std::string>;

/// Logs to the journal if standard error is connected to it, and otherwise to standard error.
void start_logging();
void set_log_level(LogLevel least);
[[nodiscard]] bool logs_to_journal();

/// Writes one line; control characters in the message are escaped. Never pass it biometric data.
void log(LogLevel level, std::string_view message, const LogFields& fields = {});

}  // namespace handspan::daemon
