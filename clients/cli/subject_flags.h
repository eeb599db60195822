#pragma once

#include "clients/cli/command.h"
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

}  // namespace handspan::cli
