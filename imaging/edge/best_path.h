#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/frame/frame_memory.h"

namespace handspan::imaging {

/// The path down the rows of `gains` that collects the most (the Viterbi algorithm), as one column for each
/// row. From row to row it moves at most two columns, and pays `step_cost` times the square of the move.
/// With `may_stop`, it ends in the row where its sum is highest, and is empty if no sum is positive.
/// The number of columns is a multiple of `kernel_lanes`. A gain of minus infinity bars a cell.
FrameVector<int> best_path(const cv::Mat1f& gains, float step_cost, bool may_stop = false);

}  // namespace handspan::imaging
