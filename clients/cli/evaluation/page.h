#pragma once

#include "clients/cli/evaluation/evaluation.h"

namespace handspan::cli {

/// One HTML file that loads nothing, and holds no picture of a hand.
std::string evaluation_page(const Evaluation& evaluation, const std::string& manifest_name);

}  // namespace handspan::cli
