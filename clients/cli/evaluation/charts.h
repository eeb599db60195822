#pragma once

#include <string>
#include <vector>

#include "clients/cli/evaluation/evaluation.h"

// Charts as SVG elements. The page that embeds them supplies their styles.
namespace handspan::cli {

/// Histograms of the genuine and the impostor scores.
std::string score_chart(const std::vector<matching::ScoredPair>& pairs, double threshold);
/// The DET curve: false rejects against false matches, on normal-deviate axes.
std::string det_chart(const matching::ErrorRates& rates);

}  // namespace handspan::cli
