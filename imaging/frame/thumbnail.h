#pragma once

#include <opencv2/core/mat.hpp>

// A first look that costs less than copying the frame, because most frames show no hand.
namespace handspan::imaging {

/// The means of small patches on a grid, with the frame's channels.
cv::Mat glance_at(const cv::Mat& frame);

/// Whether it has no edge that could be a hand's.
bool is_featureless(const cv::Mat& glance);

/// Whether it shows what an earlier one did, in somewhat more or less light.
bool shows_the_same(const cv::Mat& glance, const cv::Mat& earlier);

}  // namespace handspan::imaging
