#pragma once

#include "imaging/edge/edge_probe.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The outward normal at a point of an outline. `orientation` is 1 for a clockwise outline and -1 otherwise.
inline Vec normal_at(const Outline& outline, int index, float orientation) {
    const Vec along = unit(around(outline, index + 1) - around(outline, index - 1));
    return Vec(along.y, -along.x) * orientation;
}

/// Moves a point along its outward `normal` onto the edge that lies within about `cell_size` of it.
Vec snap_to_edge(const cv::Mat& frame, Vec point, Vec normal, float cell_size);

/// Moves each point of a rough outline along its normal onto the edge, to a fraction of a pixel.
Outline refine_edge(const cv::Mat& frame, const Outline& rough, float cell_size);

/// A web is narrower than the spacing of the outline's points, so the outline cuts off its bottom. This moves
/// the three nearest points onto the true edge.
void deepen_webs(const cv::Mat& frame, HandShape& hand, float cell_size);

}  // namespace handspan::imaging
