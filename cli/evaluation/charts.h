#pragma once

#include "cli/evaluation/evaluation.h"

// SVG pictures, styled by the page around them.
namespace handspan::cli {

std::string score_chart(const std::vector<imaging::ScoredPair>& pairs, double threshold);
/// False rejects against false matches, on normal-deviate scales.
std::string det_chart(const imaging::ErrorRates& rates);

}  // namespace handspan::cli
