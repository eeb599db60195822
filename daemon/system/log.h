#pragma once

#include <string_view>

#include "config/settings.h"

namespace handspan::daemon {

using config::LogLevel;

/// Fields of a journal entry, each as NAME=value.
using LogFields = std::vector<std::string>;

/// To the journal if standard error leads there, and else to standard error.
void start_logging();
void set_log_level(LogLevel least);
[[nodiscard]] bool logs_to_journal();

/// Writes one line, whatever the message holds. Never give it biometric data.
void log(LogLevel level, std::string_view message, const LogFields& fields = {});

}  // namespace handspan::daemon
