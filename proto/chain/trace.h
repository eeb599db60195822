#pragma once

#include <vector>

#include "proto/chain/bitmap.h"
#include "proto/chain/chain_code.h"

namespace handspan::proto {

/// Traces the shape that lies leftmost in `row` through its own border pixels, as 6.4 demands: closed and
/// counterclockwise from the top of its rightmost column. Empty if the row is.
///
/// Only a start whose 2x2 corner is solid can be reached from below and touched just once, so up to three
/// pixels are added there. The shape must keep clear of the bitmap's column 0 and row 0.
std::vector<Point> trace_silhouette(Bitmap& shape, int row, ChainCode code);

}  // namespace handspan::proto
