#pragma once

#include <string>

#include "clients/cli/evaluation/evaluation.h"

namespace handspan::cli {

/// The evaluation as a self-contained HTML page. It holds no picture of a hand.
std::string evaluation_page(const Evaluation& evaluation, const std::string& manifest_name);

}  // namespace handspan::cli
