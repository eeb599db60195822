#pragma once

#include "proto/chain/shape.h"

namespace handspan::proto {

/// Traces a shape through its own border pixels, as 6.4 demands: closed and counterclockwise from the top of
/// its rightmost column. Specks beside it are left out. Empty if the shape is.
///
/// Only a start whose 2x2 corner is solid can be reached from below and touched just once, so up to three
/// pixels are added there. The shape must keep clear of column 0.
std::vector<Point> trace_silhouette(Shape& shape, ChainCode code);

}  // namespace handspan::proto
