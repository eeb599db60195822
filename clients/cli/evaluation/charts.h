#pragma once

#include "clients/cli/evaluation/evaluation.h"

// SVG pictures, styled by the page around them.
namespace handspan::cli {

std::string score_chart(const std::vector<matching::ScoredPair>& pairs, double threshold);
/// False rejects against false matches, on normal-deviate scales.
std::string det_chart(const matching::ErrorRates& rates);

}  // namespace handspan::cli
