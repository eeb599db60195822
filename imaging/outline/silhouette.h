#pragma once

#include <vector>

#include "imaging/outline/outline.h"
#include "proto/chain/chain_code.h"

namespace handspan::imaging {

struct Silhouette {
    std::vector<proto::Point> points;
    Vec start;  ///< The first point, in the coordinates of the outline that was traced.
};

/// Scales an outline in the standard pose by `scale`, fills it, and traces the border of the filled pixels.
Silhouette trace(Outline polygon, float scale, proto::ChainCode code);

}  // namespace handspan::imaging
