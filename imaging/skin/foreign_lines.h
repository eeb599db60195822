#pragma once

#include <opencv2/core/mat.hpp>

// Lines on a palm that are not the skin's own, and so would be the same on anybody's. `vectors` has the
// direction and the contrast of each cell's lines, and `clear` is not 0 where a cell shows skin.
namespace handspan::imaging {

/// Takes out any regular stripes, such as those that a rolling shutter makes of a flickering lamp.
cv::Mat2f without_stripes(const cv::Mat2f& vectors, const cv::Mat1b& clear);

/// The cells of a drawn design, such as henna or a stamp, in any colour. It is told by its dense, bold lines.
cv::Mat1b inked_cells(const cv::Mat2f& vectors, const cv::Mat1b& clear);

/// Paints the skin around them over the pixels of a patch that are too dark or too blue for a crease, as
/// ballpoint and fresh henna are, and returns those pixels, if any. `green` is the patch, and `colours` the
/// same in all channels.
cv::Mat1b erase_strong_ink(cv::Mat1b& green, const cv::Mat& colours);

}  // namespace handspan::imaging
