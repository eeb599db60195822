#pragma once

#include <cstddef>
#include <map>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string>

#include "imaging/calibration/lens/board.h"

namespace handspan::imaging {

/// Finds the board's inner corners to a fraction of a pixel. A part of a larger board is rejected. Without a
/// board, this may take seconds.
std::optional<Corners> find_board(const cv::Mat& frame, cv::Size corners);

/// Finds the board in video. Each frame gets one quick attempt, and after a miss the next frame gets another
/// kind.
class LiveBoardFinder {
public:
    std::optional<Corners> find(const cv::Mat& frame, cv::Size corners);

private:
    std::size_t attempt_ = 0;
};

/// Counts the inner corners of a board of unknown size, if one is in view. This is slow.
std::optional<cv::Size> any_board_in(const cv::Mat& frame);

/// Explains why find_board() failed, and what to do. `seen` counts how often any_board_in() returned each
/// size.
std::string why_no_board(cv::Size wanted, const std::map<std::string, int>& seen);

}  // namespace handspan::imaging
