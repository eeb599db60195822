#pragma once

#include <opencv2/core/mat.hpp>

namespace handspan::imaging {

/// Estimates a plane's local background. Subtracting that (a top-hat transform) removes uneven lighting.
class BackgroundEstimate {
public:
    explicit BackgroundEstimate(const cv::Mat1b& plane);

    /// How far each cell lies above its background, or below it if `inverted`.
    [[nodiscard]] cv::Mat1b response(bool inverted) const;

private:
    cv::Mat1b plane_;
    // One value for each block of cells, in quarters of a level.
    cv::Mat1s gradient_;
    cv::Mat1s flattened_;  ///< Without the gradient.
};

}  // namespace handspan::imaging
