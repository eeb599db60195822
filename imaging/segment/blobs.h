#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/frame/frame_memory.h"

namespace handspan::imaging {

/// A connected part of a mask. Cells that meet at a corner are connected.
struct Blob {
    FrameVector<cv::Point> border;  ///< The outermost cells, clockwise on the screen.
    double area = 0;                ///< Within the centres of those cells.
};

/// The blobs of a mask of 0 and 255, largest first, with those inside holes. It may miss a blob that is less
/// than three rows high, and leaves out those of less than `min_area`.
FrameVector<Blob> blobs_of(const cv::Mat1b& mask, double min_area);

}  // namespace handspan::imaging
