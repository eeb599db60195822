#pragma once

#include <vector>

#include "matching/model.h"

namespace handspan::matching {

/// Fits the scale to impostor pairs' log-likelihood ratios, given for each set. A score then promises no
/// fewer false matches than the hardest set had. Sets with few pairs are pooled.
ScoreScale fit_scale(const std::vector<std::vector<float>>& impostors_by_set);

}  // namespace handspan::matching
