#pragma once

#include <cstddef>
#include <map>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "imaging/frame/channels.h"
#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// A calibration step has failed. The message gives the cause and the remedy.
class CalibrationError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A chessboard. The default is small enough to be tilted between a reader's camera and its platen.
struct Board {
    static constexpr int min_corners = 3;
    static constexpr int max_corners = 40;
    static constexpr double min_square_mm = 1;
    static constexpr double max_square_mm = 500;

    cv::Size corners = {9, 6};  ///< The number of inner corners, where four squares meet.
    double square_mm = 12;

    /// The corners in millimetres, row by row.
    [[nodiscard]] std::vector<cv::Point3f> points() const;
};

/// The length of the ruler that is printed beside the board, to check the print's scale.
constexpr double ruler_mm = 200;

/// A board's corners in a frame, row by row.
using Corners = std::vector<Vec>;

/// Parse and format a count of corners such as "9x6". Parsing returns nothing for malformed text, or for a
/// count beyond the limits in Board.
std::optional<cv::Size> corners_named(const std::string& text);
std::string text_of(cv::Size size);

/// Finds the board's inner corners to a fraction of a pixel. A part of a larger board is rejected. Without a
/// board, this may take seconds.
std::optional<Corners> find_board(const cv::Mat& frame, cv::Size corners);

/// The same for video. Each frame gets one quick attempt, and after a miss the next frame gets another kind.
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

/// The mean distance in pixels between the corners of two views, in whichever order they were found.
float movement(const Corners& from, const Corners& to);

/// The exposure and the sharpness of a board in a frame.
struct BoardAppearance {
    double white = 0;  ///< The grey level of the brightest squares.
    double blur = 0;   ///< The width of an edge, in squares.
};

BoardAppearance appearance_of(const cv::Mat& frame, const Corners& corners, cv::Size size);

}  // namespace handspan::imaging
