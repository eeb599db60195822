#pragma once

#include <cstdint>
#include <opencv2/core/mat.hpp>
#include <span>

namespace handspan::imaging {

enum FloodLabel : std::uint8_t { unlabelled = 0, hand_label = 1, background_label = 2, watershed_label = 3 };

/// Grows the two labels into the unlabelled cells, always across the smallest step first (Meyer's watershed).
/// Cells where they meet get `watershed_label`. A step in chroma counts double, because chroma does not
/// change at a shadow's edge.
cv::Mat1b flooded(std::span<const cv::Mat1b> planes, const cv::Mat1b& seeds);

}  // namespace handspan::imaging
