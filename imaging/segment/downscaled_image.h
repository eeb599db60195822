#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// Writes the row `y` of a picture that is scaled to a height of `rows`.
void interpolate_row(const cv::Mat& picture, int y, int rows, std::uint8_t* out);

/// A part of a frame at a lower resolution. Its pixels are called cells.
class DownscaledImage {
public:
    DownscaledImage(const cv::Mat& frame, cv::Rect part, float cell_size);

    /// Log luma, and for a colour frame also red minus green and yellow minus blue, all lightly smoothed.
    /// Illumination is multiplicative, so in log luma a hand has as much contrast in shade as in full light.
    [[nodiscard]] const FrameVector<cv::Mat1b>& planes() const { return planes_; }
    [[nodiscard]] float cell_size() const { return cell_.x; }
    [[nodiscard]] Outline in_pixels(Outline cells) const;
    [[nodiscard]] Outline in_cells(Outline pixels) const;

private:
    FrameVector<cv::Mat1b> planes_;
    Vec cell_;
    Vec first_centre_;
};

}  // namespace handspan::imaging
