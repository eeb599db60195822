#pragma once

#include <opencv2/core.hpp>

namespace handspan::matching {

/// Fits log odds that are linear in the columns of `measures`, to one probability in `outcomes` for each row.
/// Returns the bias, and then a weight for each column. With `only_lowers`, no weight is positive.
cv::Mat1d logistic_regression(const cv::Mat1d& measures, const cv::Mat1d& outcomes, bool only_lowers);

}  // namespace handspan::matching
