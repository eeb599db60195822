#pragma once

#include <CLI/CLI.hpp>
#include <memory>
#include <optional>
#include <string>

#include "matching/model.h"
#include "matching/model_file.h"

namespace handspan::cli {

/// The flag --model.
struct ModelFlag {
    std::optional<std::string> file;

    void declare(CLI::App& app) {
        app.add_option("--model", file, "A model from handspan train (default: the built-in one)")
            ->type_name("FILE");
    }

    /// Throws FileError.
    [[nodiscard]] std::shared_ptr<const matching::Model> read() const {
        return file ? matching::read_model(*file) : matching::built_in_model();
    }
};

}  // namespace handspan::cli
