#pragma once

#include <filesystem>

#include "cli/command.h"
#include "proto/record/record_file.h"

namespace handspan::cli {

/// With its dot, in lower case.
std::string extension_of(const std::filesystem::path& path);

/// The wrapper that a file's extension chooses. Throws if it chooses none or the file cannot be written.
proto::Wrapper prepare_record_output(const std::filesystem::path& path);

void add_chain_code_flag(CLI::App& app, int& directions);

/// One line about the hand in a report that `encode` or `capture` made.
std::string summary_of(const json::object& report);

}  // namespace handspan::cli
