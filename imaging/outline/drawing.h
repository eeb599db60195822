#pragma once

#include <span>

#include "imaging/outline/outline.h"
#include "proto/chain/chain_code.h"

namespace handspan::imaging {

// Both draw with sub-pixel accuracy.
void draw_dot(cv::Mat& picture, Vec centre, int radius, const cv::Scalar& colour);
void draw_line(cv::Mat& picture, const Outline& points, bool closed, const cv::Scalar& colour, int thickness);

/// A silhouette in image coordinates, scaled by at most `max_scale` to fit in `box` with its corner at 0, 0.
Outline fit_into(std::span<const proto::Point> silhouette, cv::Size box, float max_scale);

/// The filled silhouette with a mark on its start, scaled down if it is longer than `max_side`.
cv::Mat draw_silhouette(std::span<const proto::Point> silhouette, int max_side);

}  // namespace handspan::imaging
