#pragma once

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

/// The mean distance in pixels between the corners of two views, in whichever order they were found.
float movement(const Corners& from, const Corners& to);

}  // namespace handspan::imaging
