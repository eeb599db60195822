#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// A part of a frame at a lower resolution. Its pixels are called cells.
class DownscaledImage {
public:
    DownscaledImage(const cv::Mat& frame, cv::Rect part, float cell_size);

    [[nodiscard]] const cv::Mat& image() const { return image_; }
    [[nodiscard]] float cell_size() const { return cell_.x; }
    [[nodiscard]] Outline in_pixels(Outline cells) const;
    [[nodiscard]] Outline in_cells(Outline pixels) const;

private:
    cv::Mat image_;
    Vec cell_;
    Vec first_centre_;
};

}  // namespace handspan::imaging
