#pragma once

#include <opencv2/imgproc.hpp>

namespace handspan::drivers {

/// Renders an image cheaply: calls `value` with the pixel at the centre of each cell of a coarse grid, and
/// interpolates the results. That is good enough for what changes slowly, such as distance and colour.
template <class Cell, class Function>
cv::Mat_<Cell> sampled(cv::Size frame, Function value) {
    constexpr int grid_pixels = 4;
    cv::Mat_<Cell> grid(frame / grid_pixels);
    const cv::Size2f cell(static_cast<float>(frame.width) / static_cast<float>(grid.cols),
                          static_cast<float>(frame.height) / static_cast<float>(grid.rows));
    for (int y = 0; y < grid.rows; ++y) {
        for (int x = 0; x < grid.cols; ++x) {
            grid(y, x) = value(cv::Point2f((static_cast<float>(x) + 0.5F) * cell.width - 0.5F,
                                           (static_cast<float>(y) + 0.5F) * cell.height - 0.5F));
        }
    }
    cv::Mat_<Cell> full;
    cv::resize(grid, full, frame, 0, 0, cv::INTER_LINEAR);
    return full;
}

/// Lays `colours` over the picture where `distance`, in millimetres, is negative.
inline void overlay(cv::Mat3b& picture, const cv::Mat1f& distance, const cv::Mat3b& colours, float ppcm) {
    constexpr float edge_blur_pixels = 2;
    const float cover_per_mm = ppcm / 10 / edge_blur_pixels;
    for (int y = 0; y < picture.rows; ++y) {
        const float* distances = distance[y];
        for (int x = 0; x < picture.cols; ++x) {
            const float cover = 0.5F - distances[x] * cover_per_mm;
            if (cover >= 1) {
                picture(y, x) = colours(y, x);
            } else if (cover > 0) {
                picture(y, x) = cv::Vec3f(picture(y, x)) * (1 - cover) + cv::Vec3f(colours(y, x)) * cover;
            }
        }
    }
}

}  // namespace handspan::drivers
