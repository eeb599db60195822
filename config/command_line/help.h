#pragma once

#include <CLI/CLI.hpp>
#include <string>

namespace handspan::config {

/// The help of a program or a command. Its commands are listed under their groups, which become headings.
/// docs/man/generate and the shell's completion read this layout.
std::string help_of(const CLI::App& app);

/// The words that call it, such as "handspan calibrate lens".
std::string full_name_of(const CLI::App& app);

}  // namespace handspan::config
