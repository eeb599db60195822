#pragma once

#include "cli/command.h"
#include "imaging/shape/fingers.h"

namespace handspan::cli {

/// Empty for a good id.
std::string complaint_about_id(const std::string& id);

CLI::Option* add_id_argument(CLI::App& app, std::string& id);
CLI::Option* add_threshold_flag(CLI::App& app, std::optional<double>& threshold, const std::string& help);

/// A flag that takes fingers' names.
CLI::Option* add_fingers_flag(CLI::App& app, const std::string& name, imaging::Fingers& fingers,
                              const std::string& help);
CLI::Option* add_impaired_flag(CLI::App& app, imaging::Fingers& fingers);

/// The id in quotes, safe for a terminal.
std::string in_quotes(const json::value& id);
/// One line about a reply's Subject.
std::string details_text(const json::value& details);
/// The warning in a reply to Enroll or Import, if any.
std::string duplicate_warning(const json::object& reply);

/// For a reply to Verify or Identify.
Outcome outcome_of_verdict(const json::object& reply);

}  // namespace handspan::cli
