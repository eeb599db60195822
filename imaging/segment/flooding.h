#pragma once

#include <cstdint>
#include <opencv2/core/mat.hpp>
#include <span>

namespace handspan::imaging {

enum FloodLabel : std::uint8_t { unlabelled = 0, hand_label = 1, background_label = 2, watershed_label = 3 };

/// The steps between neighbouring cells. A step in chroma counts double, because chroma does not change at a
/// shadow's edge.
class Relief {
public:
    explicit Relief(std::span<const cv::Mat1b> planes);

    /// Grows the two labels into the unlabelled cells, always across the smallest step first (Meyer's
    /// watershed). Cells where they meet get `watershed_label`.
    [[nodiscard]] cv::Mat1b flooded(const cv::Mat1b& seeds) const;

private:
    // For each cell of the planes with a margin of one cell, in one row.
    cv::Mat1b to_right_;
    cv::Mat1b to_below_;
};

}  // namespace handspan::imaging
