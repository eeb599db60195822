#include "imaging/calibration/lens/board.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <span>
#include <sstream>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The image is scaled to each of these long sides in turn, in pixels, because OpenCV's corner finder fails
/// both on large squares and on fine noise.
constexpr std::array search_sides = {800, 1600, 480};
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

float level_at(const cv::Mat1b& luma, Vec at) {
    cv::Mat1f patch;
    cv::getRectSubPix(luma, {1, 1}, at, patch, CV_32F);
    return patch(0, 0);
}

/// Whether the chessboard pattern continues beyond the outermost squares on any side, which means that
/// `corners` are only a part of a larger board.
bool pattern_continues(const cv::Mat1b& luma, const Corners& corners, cv::Size size) {
    struct Side {
        int first;
        int along;
        int inward;
        int count;
    };
    const int last = size.area() - 1;
    const std::array<Side, 4> sides = {{{0, 1, size.width, size.width},
                                        {0, size.width, 1, size.height},
                                        {last, -1, -size.width, size.width},
                                        {last, -size.width, -1, size.height}}};
    return std::ranges::any_of(sides, [&](const Side& side) {
        const auto alternation = [&](float squares_out) {
            float sum = 0;
            for (int i = 0; i + 1 < side.count; ++i) {
                const int at = side.first + i * side.along;
                const Vec edge = (corners[at] + corners[at + side.along]) / 2;
                const Vec inner = (corners[at + side.inward] + corners[at + side.along + side.inward]) / 2;
                // With an odd number of squares the two ends count half, so that light and dark balance.
                const bool is_end = side.count % 2 == 0 && (i == 0 || i + 2 == side.count);
                sum += level_at(luma, edge + (edge - inner) * squares_out) * (i % 2 == 0 ? 1.0F : -1.0F) *
                       (is_end ? 0.5F : 1.0F);
            }
            return sum;
        };
        // Sample only just beyond the outermost squares, because some boards have them cut short.
        return alternation(1.2F) / alternation(-0.5F) > 0.5F;
    });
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
    return pattern_continues(luma, corners, size) ? std::nullopt : std::optional(corners);
}

}  // namespace

std::vector<cv::Point3f> Board::points() const {
    std::vector<cv::Point3f> all;
    all.reserve(corners.area());
    for (int i = 0; i < corners.area(); ++i) {
        all.push_back(cv::Point3f(cv::Point3i(i % corners.width, i / corners.width, 0)) * square_mm);
    }
    return all;
}

std::optional<cv::Size> corners_named(const std::string& text) {
    std::istringstream stream(text);
    cv::Size size;
    char times = 0;
    const bool is_size =
        stream >> size.width >> times >> size.height && (times == 'x' || times == 'X') && !(stream >> times);
    const auto [least, most] = std::minmax(size.width, size.height);
    return is_size && least >= Board::min_corners && most <= Board::max_corners ? std::optional(size)
                                                                                : std::nullopt;
}

std::string text_of(cv::Size size) {
    return fmt::format("{}x{}", size.width, size.height);
}

std::optional<Corners> find_board(const cv::Mat& frame, cv::Size corners, Effort effort) {
    const cv::Mat1b luma = luma_of(frame);
    const bool live = effort == Effort::live;
    if (std::min(luma.rows, luma.cols) < tuning::min_frame_side) {
        return std::nullopt;
    }
    Corners found;
    for (const int side : std::span(search_sides).first(live ? 1 : search_sides.size())) {
        const cv::Mat1b small = scaled_to_fit(luma, side);
        if (cv::findChessboardCorners(small, corners, found,
                                      cv::CALIB_CB_ADAPTIVE_THRESH | cv::CALIB_CB_FAST_CHECK)) {
            return refine_corners(luma, small.size(), found, corners);
        }
    }
    // This finder is slower, but copes with blur, glare and a missing margin.
    const cv::Mat1b small = live ? cv::Mat1b() : scaled_to_fit(luma, search_sides[0]);
    if (!live && cv::findChessboardCornersSB(small, corners, found, cv::CALIB_CB_EXHAUSTIVE)) {
        return refine_corners(luma, small.size(), found, corners);
    }
    return std::nullopt;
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

float movement(const Corners& from, const Corners& to) {
    float forwards = 0;
    float backwards = 0;
    for (std::size_t i = 0; i < from.size(); ++i) {
        forwards += length_of(from[i] - to[i]);
        backwards += length_of(from[i] - to[to.size() - 1 - i]);
    }
    return std::min(forwards, backwards) / static_cast<float>(from.size());
}

BoardAppearance appearance_of(const cv::Mat& frame, const Corners& corners, cv::Size size) {
    constexpr int steps = 40;
    const cv::Mat1b luma = luma_of(frame);
    std::vector<float> levels;
    double in_between = 0;
    int edges = 0;
    for (int i = 0; i + size.width < size.area(); ++i) {
        const auto centre = [&](int square) {
            return (corners[square] + corners[square + size.width + 1]) / 2;
        };
        if (i % size.width + 2 >= size.width) {
            continue;
        }
        const float here = level_at(luma, centre(i));
        const float next = level_at(luma, centre(i + 1));
        levels.insert(levels.end(), {here, next});
        ++edges;
        for (int step = 0; step < steps; ++step) {
            const float level =
                level_at(luma, centre(i) + (centre(i + 1) - centre(i)) * (step + 0.5) / steps);
            in_between += std::min(std::abs(level - here), std::abs(level - next)) > std::abs(next - here) / 5
                              ? 1.0 / steps
                              : 0;
        }
    }
    std::ranges::sort(levels);
    return {levels[levels.size() * 9 / 10], in_between / edges};
}

}  // namespace handspan::imaging
