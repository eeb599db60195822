#pragma once

#include <span>
#include <vector>

#include "imaging/outline/outline.h"
#include "proto/chain/chain_code.h"

namespace handspan::imaging {

// These two functions draw with sub-pixel accuracy.
void draw_dot(cv::Mat& picture, Vec centre, int radius, const cv::Scalar& colour);
void draw_line(cv::Mat& picture, const Outline& points, bool closed, const cv::Scalar& colour, int thickness);

/// Converts a silhouette to image coordinates, and scales it by at most `max_scale` to fit a box whose corner
/// is at (0, 0).
Outline fit_into(std::span<const proto::Point> silhouette, cv::Size box, float max_scale);

/// Draws the filled silhouette with a dot on its start point, scaled down if it is longer than `max_side`.
/// `strokes` are lines to draw on it, in its own pixels with y down.
cv::Mat draw_silhouette(std::span<const proto::Point> silhouette, int max_side,
                        std::vector<Outline> strokes = {});

}  // namespace handspan::imaging
