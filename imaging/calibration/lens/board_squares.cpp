#include "imaging/calibration/lens/board_squares.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <optional>
#include <vector>

#include "imaging/frame/channels.h"

namespace handspan::imaging {
namespace {

float level_at(const cv::Mat1b& luma, Vec at) {
    cv::Mat1f patch;
    cv::getRectSubPix(luma, {1, 1}, at, patch, CV_32F);
    return patch(0, 0);
}

/// Whether the squares between the corners are light and dark in turn. The sector finder can return every
/// second row of a larger board.
bool squares_alternate(const cv::Mat1b& luma, const Corners& corners, cv::Size size) {
    const auto level = [&](int x, int y) {
        const int at = y * size.width + x;
        return level_at(luma, (corners[at] + corners[at + size.width + 1]) / 2);
    };
    int balance = 0;
    for (int y = 0; y + 2 < size.height; ++y) {
        for (int x = 0; x + 2 < size.width; ++x) {
            const float here = level(x, y);
            const bool is_lighter = here > std::max(level(x + 1, y), level(x, y + 1));
            const bool is_darker = here < std::min(level(x + 1, y), level(x, y + 1));
            balance += ((is_lighter ? 1 : 0) - (is_darker ? 1 : 0)) * ((x + y) % 2 == 0 ? 1 : -1);
        }
    }
    // Glare may spoil a few squares.
    return 5 * std::abs(balance) >= 4 * (size.width - 2) * (size.height - 2);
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
        // The difference between two neighbouring squares along the side; nothing outside the frame.
        const auto step_at = [&](int square, float squares_out) -> std::optional<float> {
            std::array<float, 2> levels{};
            for (int i = 0; i < 2; ++i) {
                const int at = side.first + (square + i) * side.along;
                const Vec edge = (corners[at] + corners[at + side.along]) / 2;
                const Vec inner = (corners[at + side.inward] + corners[at + side.along + side.inward]) / 2;
                const Vec point = edge + (edge - inner) * squares_out;
                if (near_edge(point, luma.size(), 0)) {
                    return std::nullopt;
                }
                levels.at(i) = level_at(luma, point);
            }
            return levels[0] - levels[1];
        };
        // Sample only just beyond the outermost squares, because some boards have them cut short. Nearly
        // every square must agree, because a keyboard or a striped shirt agrees with some.
        const int steps = side.count - 2;
        int agreeing = 0;
        for (int square = 0; square < steps; ++square) {
            agreeing += step_at(square, 1.2F).value_or(0) / step_at(square, -0.5F).value_or(1) > 0.5F ? 1 : 0;
        }
        return 4 * agreeing >= 3 * steps;
    });
}

}  // namespace

bool is_whole_board(const cv::Mat1b& luma, const Corners& corners, cv::Size size) {
    return squares_alternate(luma, corners, size) && !pattern_continues(luma, corners, size);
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
