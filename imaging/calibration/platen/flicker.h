#pragma once

#include <opencv2/core/mat.hpp>
#include <span>

namespace handspan::imaging {

/// How much darker the darkest phase of a flickering lamp is than its brightest, from 0 to 1. `frames` follow
/// each other, have one size, and show a scene at rest. Under a rolling shutter, flicker shows as parallel
/// stripes, which stand or roll. Under a global shutter, it changes whole frames.
double flicker_depth(std::span<const cv::Mat> frames);

}  // namespace handspan::imaging
