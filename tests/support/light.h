#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <opencv2/imgproc.hpp>
#include <vector>

// Draws unwanted light on a picture.
namespace handspan::tests {

/// Adds light within a polygon, whose corners are in widths and heights of the picture.
inline cv::Mat with_patch(const cv::Mat& picture, const std::vector<cv::Point2d>& corners, double levels) {
    std::vector<cv::Point> pixels(corners.size());
    std::ranges::transform(corners, pixels.begin(), [&](cv::Point2d corner) {
        return cv::Point(cvRound(corner.x * picture.cols), cvRound(corner.y * picture.rows));
    });
    cv::Mat light = cv::Mat::zeros(picture.size(), picture.type());
    cv::fillPoly(light, std::vector<std::vector<cv::Point>>{pixels}, cv::Scalar::all(levels));
    return picture + light;
}

/// Sun in the top left corner, whose edge meets the top at `reach`.
inline cv::Mat with_wedge(const cv::Mat& picture, double levels = 60, double reach = 0.3) {
    return with_patch(picture, {{0, 0}, {reach, 0}, {0, 0.9}}, levels);
}

/// Sun at the left, into which a bar casts its shadow. Unlike a wedge, it has a hollow, as a hand has.
inline cv::Mat with_notched_sun(const cv::Mat& picture, double levels = 60, double shift = 0) {
    return with_patch(
        picture,
        {{0, 0}, {0.3 + shift, 0}, {0.24 + shift, 0.15}, {0.06 + shift, 0.2}, {0.12 + shift, 0.5}, {0, 0.9}},
        levels);
}

/// The stripes of a flickering lamp. `wave` is in cycles per pixel, and `phase` in cycles.
inline cv::Mat with_stripes(const cv::Mat& picture, double depth, cv::Point2d wave, double phase = 0) {
    cv::Mat3b striped = picture.clone();
    for (int y = 0; y < striped.rows; ++y) {
        for (int x = 0; x < striped.cols; ++x) {
            const double angle = 2 * std::numbers::pi * (wave.x * x + wave.y * y + phase);
            striped(y, x) *= 1 - depth * (1 + std::sin(angle)) / 2;
        }
    }
    return striped;
}

}  // namespace handspan::tests
