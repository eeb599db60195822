#pragma once

#include <vector>

#include "proto/chain/shape.h"

namespace handspan::proto {

/// Traces a shape through its own border pixels, as 6.4 demands: closed and counterclockwise from the top of
/// its rightmost column. Specks beside it are left out. An empty shape gives no points.
/// 6.4 also demands that the chain reaches its start from below and touches it only once. That needs a solid
/// 2x2 block at the start, so up to three pixels are added there. Column 0 of the shape must be empty.
std::vector<Point> trace_silhouette(Shape& shape, ChainCode code);

}  // namespace handspan::proto
