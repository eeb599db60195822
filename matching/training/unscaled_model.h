#pragma once

#include "matching/model.h"
#include "matching/training/selection.h"

namespace handspan::matching {

/// Fits everything but the score scales, which need people whom the blocks have not seen.
Model fit_unscaled_model(Selection selection);

}  // namespace handspan::matching
