#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>

#include "matching/model.h"

namespace handspan::matching {

constexpr std::size_t max_model_size = std::size_t{1} << 20;

/// The text of a model file. docs/matching.md specifies it.
std::string model_text(const Model& model);

/// Throws std::invalid_argument, whose message gives the cause and the remedy.
Model parse_model(std::string_view text);

/// Throws FileError.
std::shared_ptr<const Model> read_model(const std::filesystem::path& file);

/// The model that is built into the programs.
const std::shared_ptr<const Model>& built_in_model();

}  // namespace handspan::matching
