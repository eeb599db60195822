#pragma once

#include "imaging/outline/outline.h"
#include "proto/chain/chain_code.h"

namespace handspan::imaging {

struct Silhouette {
    std::vector<proto::Point> points;
    Vec start;  ///< In the pose's coordinates.
};

/// Traces the pixels that an outline in the pose covers at `scale` times the image's resolution.
Silhouette trace(Outline polygon, float scale, proto::ChainCode code);

}  // namespace handspan::imaging
