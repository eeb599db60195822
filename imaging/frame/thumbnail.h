#pragma once

#include <opencv2/core/mat.hpp>

// Most frames show no hand. A thumbnail rejects them in less time than it takes to copy the frame.
namespace handspan::imaging {

/// The means of small patches on a grid, with as many channels as the frame.
cv::Mat thumbnail_of(const cv::Mat& frame);

/// Whether a thumbnail has too few edges to show a hand.
bool is_featureless(const cv::Mat& thumbnail);

/// Whether the middle rows of a frame's thumbnail already show that it is not featureless.
bool has_features_in_middle(const cv::Mat& frame);

/// Whether two thumbnails show the same scene, allowing for a moderate change in overall brightness.
bool is_same_scene(const cv::Mat& thumbnail, const cv::Mat& earlier);

}  // namespace handspan::imaging
