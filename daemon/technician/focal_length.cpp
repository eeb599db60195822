#include "daemon/technician/focal_length.h"

#include <algorithm>
#include <cmath>
#include <opencv2/calib3d.hpp>
#include <vector>

namespace handspan::daemon {

// The homography from the board to the lens's rays is diag(s, s, 1) [r1 r2 t], where s is the wanted ratio.
// The board's axes r1 and r2 are perpendicular and of equal length. Each view therefore gives two equations
// of the form a + b s^2 = 0, and all are solved together by least squares.
double focal_length_ratio(const imaging::Lens& lens, const imaging::Board& board,
                          const std::vector<imaging::Corners>& views) {
    std::vector<cv::Point2d> on_board;
    for (const cv::Point3f point : board.points()) {
        on_board.emplace_back(point.x, point.y);
    }
    double sum_ab = 0;
    double sum_bb = 0;
    for (const imaging::Corners& view : views) {
        std::vector<cv::Point2d> rays(view.size());
        std::ranges::transform(view, rays.begin(), [&](cv::Point2d pixel) { return lens.ray_of(pixel); });
        cv::Matx33d h = cv::findHomography(on_board, rays);
        h *= 1 / cv::norm(h.col(0));
        const cv::Vec2d first(h(0, 0), h(1, 0));
        const cv::Vec2d second(h(0, 1), h(1, 1));
        const cv::Vec2d a(first.dot(second), (first.dot(first) - second.dot(second)) / 2);
        const cv::Vec2d b(h(2, 0) * h(2, 1), (h(2, 0) * h(2, 0) - h(2, 1) * h(2, 1)) / 2);
        sum_ab += a.dot(b);
        sum_bb += b.dot(b);
    }
    return std::sqrt(std::max(-sum_ab / sum_bb, 0.0));
}

}  // namespace handspan::daemon
