#pragma once

#include <string>

#include "clients/cli/evaluation/evaluation.h"

namespace handspan::cli {

/// The evaluation as a self-contained HTML page. It holds no picture of a hand. `model_name` is empty for the
/// built-in model.
std::string evaluation_page(const Evaluation& evaluation, const std::string& manifest_name,
                            const std::string& model_name);

}  // namespace handspan::cli
