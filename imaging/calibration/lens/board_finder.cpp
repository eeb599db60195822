#include "imaging/calibration/lens/board_finder.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <vector>

#include "imaging/calibration/lens/board_squares.h"
#include "imaging/frame/channels.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

enum class Finder : std::uint8_t {
    quick,       ///< OpenCV's usual finder, which gives up at once if the picture seems to hold no board.
    quick_even,  ///< The same after evening out the contrast, for a board that lies partly in shadow.
    quick_normalised,  ///< The same after equalising the histogram.
    usual,   ///< As the last, without the shortcut. It takes up to seconds on a picture without a board.
    sector,  ///< A slower finder, which copes with blur, glare and a missing margin.
};

/// The long side in pixels that the image is scaled to. It varies, because the finders fail both on large
/// squares and on fine noise.
struct Attempt {
    int side;
    Finder finder;
};

constexpr auto attempts = std::to_array<Attempt>({{800, Finder::quick},
                                                  {800, Finder::quick_even},
                                                  {800, Finder::quick_normalised},
                                                  {1600, Finder::quick},
                                                  {480, Finder::quick},
                                                  {800, Finder::sector},
                                                  {1600, Finder::usual}});
constexpr std::size_t live_attempts = 3;
/// The half-width of the sub-pixel search window, as a share of the smallest distance between corners. A
/// wider window is biased by edges that the lens has curved.
constexpr double corner_window_share = 0.28;

cv::Mat1b scaled_to_fit(const cv::Mat1b& luma, int side) {
    const double scale = std::min(1.0, static_cast<double>(side) / std::max(luma.cols, luma.rows));
    cv::Mat1b small;
    cv::resize(luma, small,
               cv::Size(std::max(32, cvRound(luma.cols * scale)), std::max(32, cvRound(luma.rows * scale))),
               0, 0, cv::INTER_AREA);
    return small;
}

/// Scales the levels so that the brightest hundredth of the picture is white. The finders have fixed
/// thresholds, and miss a dim board without this.
cv::Mat1b brightened(const cv::Mat1b& luma) {
    std::vector<std::uint8_t> levels(luma.begin(), luma.end());
    const auto bright = levels.begin() + std::ssize(levels) * 99 / 100;
    std::ranges::nth_element(levels, bright);
    return cv::Mat(luma * (255.0 / std::max<int>(*bright, 16)));
}

/// The finders are slow on a picture of nothing but noise, such as an empty platen.
bool has_edges(const cv::Mat1b& luma) {
    constexpr int least_step = 8;
    cv::Mat1b steps;
    cv::blur(luma, steps, {5, 5});
    cv::morphologyEx(steps, steps, cv::MORPH_GRADIENT, cv::Mat1b::ones(7, 7));
    return cv::countNonZero(steps >= least_step) > steps.size().area() / 500;
}

std::optional<Corners> rough_corners(const cv::Mat1b& luma, cv::Size size, Finder finder) {
    // A margin lets the finders separate squares that touch the picture's edge.
    constexpr int margin = 12;
    cv::Mat1b image = finder == Finder::usual ? luma : brightened(luma);
    if (finder == Finder::quick_even || finder == Finder::quick_normalised) {
        // Raising the contrast raises the noise too, which slows the finder down.
        cv::GaussianBlur(image, image, {0, 0}, 0.6);
    }
    if (finder == Finder::quick_even) {
        cv::createCLAHE(4, {4, 4})->apply(image, image);
    }
    const int added = finder == Finder::quick_even ? margin : 0;
    cv::copyMakeBorder(image, image, added, added, added, added, cv::BORDER_CONSTANT, 255);
    Corners found;
    const bool normalises = finder == Finder::usual || finder == Finder::quick_normalised;
    const int flags = cv::CALIB_CB_ADAPTIVE_THRESH | (normalises ? cv::CALIB_CB_NORMALIZE_IMAGE : 0) |
                      (finder == Finder::usual ? 0 : cv::CALIB_CB_FAST_CHECK);
    if (finder == Finder::sector ? !cv::findChessboardCornersSB(image, size, found, cv::CALIB_CB_EXHAUSTIVE)
                                 : !cv::findChessboardCorners(image, size, found, flags)) {
        return std::nullopt;
    }
    for (Vec& corner : found) {
        corner -= Vec(cv::Point(added, added));
    }
    return found;
}

float min_corner_spacing(const Corners& corners, cv::Size size) {
    float least = HUGE_VALF;
    for (int i = 0; i < size.area(); ++i) {
        if (i % size.width > 0) {
            least = std::min(least, length_of(corners[i] - corners[i - 1]));
        }
        if (i >= size.width) {
            least = std::min(least, length_of(corners[i] - corners[i - size.width]));
        }
    }
    return least;
}

std::optional<Corners> refine_corners(const cv::Mat1b& luma, cv::Size searched, Corners corners,
                                      cv::Size size) {
    const Vec scale(static_cast<float>(luma.cols) / static_cast<float>(searched.width),
                    static_cast<float>(luma.rows) / static_cast<float>(searched.height));
    for (Vec& corner : corners) {
        corner = Vec((corner.x + 0.5F) * scale.x, (corner.y + 0.5F) * scale.y) - Vec(0.5F, 0.5F);
        if (near_edge(corner, luma.size(), 1)) {
            return std::nullopt;
        }
    }
    const int reach = std::clamp(cvRound(min_corner_spacing(corners, size) * corner_window_share), 2,
                                 std::min(luma.rows, luma.cols) / 10);
    cv::cornerSubPix(luma, corners, {reach, reach}, {-1, -1},
                     {cv::TermCriteria::COUNT + cv::TermCriteria::EPS, 40, 0.002});
    return is_whole_board(luma, corners, size) ? std::optional(corners) : std::nullopt;
}

std::optional<Corners> board_by(Attempt attempt, const cv::Mat1b& luma, cv::Size size) {
    if (std::min(luma.rows, luma.cols) < tuning::min_frame_side) {
        return std::nullopt;
    }
    const cv::Mat1b small = scaled_to_fit(luma, attempt.side);
    const std::optional<Corners> rough =
        has_edges(small) ? rough_corners(small, size, attempt.finder) : std::nullopt;
    return rough ? refine_corners(luma, small.size(), *rough, size) : std::nullopt;
}

}  // namespace

std::optional<Corners> find_board(const cv::Mat& frame, cv::Size corners) {
    const cv::Mat1b luma = luma_of(frame);
    for (const Attempt attempt : attempts) {
        if (std::optional<Corners> found = board_by(attempt, luma, corners)) {
            return found;
        }
    }
    return std::nullopt;
}

std::optional<Corners> LiveBoardFinder::find(const cv::Mat& frame, cv::Size corners) {
    std::optional<Corners> found = board_by(attempts.at(attempt_), luma_of(frame), corners);
    attempt_ = found ? attempt_ : (attempt_ + 1) % live_attempts;
    return found;
}

std::optional<cv::Size> any_board_in(const cv::Mat& frame) {
    const cv::Mat1b small = scaled_to_fit(luma_of(frame), 640);
    Corners found;
    cv::Mat layout;
    double darkest = 0;
    double brightest = 0;
    cv::minMaxLoc(small, &darkest, &brightest);
    if (brightest - darkest < 40 ||
        !cv::findChessboardCornersSB(small, {Board::min_corners, Board::min_corners}, found,
                                     cv::CALIB_CB_LARGER, layout)) {
        return std::nullopt;
    }
    return cv::Size(std::max(layout.cols, layout.rows), std::min(layout.cols, layout.rows));
}

std::string why_no_board(cv::Size wanted, const std::map<std::string, int>& seen) {
    if (seen.empty()) {
        return "No chessboard is in view. Show all of the one from `handspan calibrate target`, well lit and "
               "in focus.";
    }
    const std::string commonest =
        std::ranges::max_element(seen, {}, [](const auto& entry) { return entry.second; })->first;
    if (commonest == text_of(wanted) || commonest == text_of({wanted.height, wanted.width})) {
        return "The board is hard to make out. Keep its white margin in view, and avoid glare and blur.";
    }
    return fmt::format(
        "Wrong board: what shows has {} inner corners, not {}. Bring all of it into view, or give its size "
        "with --board.",
        commonest, text_of(wanted));
}

}  // namespace handspan::imaging
