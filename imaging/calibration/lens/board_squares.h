#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/calibration/lens/board.h"

// What the grey levels of a board's squares show, once its corners are found.
namespace handspan::imaging {

/// Whether the corners are all those of a chessboard, and not a part or every second row of a larger one.
bool is_whole_board(const cv::Mat1b& luma, const Corners& corners, cv::Size size);

/// The exposure and the sharpness of a board in a frame.
struct BoardAppearance {
    double white = 0;  ///< The grey level of the brightest squares.
    double blur = 0;   ///< The width of an edge, in squares.
};

BoardAppearance appearance_of(const cv::Mat& frame, const Corners& corners, cv::Size size);

}  // namespace handspan::imaging
