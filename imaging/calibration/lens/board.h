#pragma once

#include <map>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <stdexcept>

#include "imaging/frame/channels.h"
#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// A step that cannot succeed. The message gives the cause and the remedy.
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

    cv::Size corners = {9, 6};  ///< Where four squares meet.
    double square_mm = 12;

    /// The corners in millimetres, row by row.
    [[nodiscard]] std::vector<cv::Point3f> points() const;
};

/// Of the ruler that is printed beside the board.
constexpr double ruler_mm = 200;

/// A board's corners in a frame, row by row.
using Corners = std::vector<Vec>;

/// Reads and writes "9x6". Nothing if it is beyond a board's limits.
std::optional<cv::Size> corners_named(const std::string& text);
std::string text_of(cv::Size size);

enum class Effort : std::uint8_t { live, thorough };

/// To a fraction of a pixel. A part of a larger board does not count.
std::optional<Corners> find_board(const cv::Mat& frame, cv::Size corners, Effort effort = Effort::live);

/// The corners of whatever board is in view. This is slow.
std::optional<cv::Size> any_board_in(const cv::Mat& frame);

/// The cause and the remedy, given how often any_board_in() named each size.
std::string why_no_board(cv::Size wanted, const std::map<std::string, int>& seen);

/// The mean distance between two views' corners, whichever end each starts from.
float movement(const Corners& from, const Corners& to);

/// How a board looks.
struct Print {
    double white = 0;  ///< The level of its brightest squares.
    double blur = 0;   ///< The width of an edge, in squares.
};

Print print_of(const cv::Mat& frame, const Corners& corners, cv::Size size);

}  // namespace handspan::imaging
