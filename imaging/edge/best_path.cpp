#include "imaging/edge/best_path.h"

#include <algorithm>
#include <cmath>

#include "imaging/kernels/search_kernels.h"

namespace handspan::imaging {

FrameVector<int> best_path(const cv::Mat1f& gains, float step_cost, bool may_stop) {
    const int columns = gains.cols;
    cv::Mat1f sums(gains.rows + 1, columns + 2 * max_path_move);
    for (int row = 0; row < sums.rows; ++row) {
        std::fill_n(sums[row], max_path_move, -HUGE_VALF);
        std::fill_n(sums[row] + max_path_move + columns, max_path_move, -HUGE_VALF);
    }
    std::fill_n(sums[0] + max_path_move, columns, 0.0F);
    // The first value is that of the empty path.
    FrameVector<float> highest(sums.rows);
    search_kernels().path_sums(gains[0], columns, step_cost, sums[0], std::span(highest).subspan(1));
    const int length =
        may_stop ? static_cast<int>(std::ranges::max_element(highest) - highest.begin()) : gains.rows;

    FrameVector<int> path(length);
    const float* last = sums[length] + max_path_move;
    auto x = static_cast<int>(std::max_element(last, last + columns) - last);
    for (int row = length - 1; row >= 0; --row) {
        path[row] = x;
        const float* above = sums[row] + max_path_move + x;
        const auto sum_after = [&](int move) {
            return above[move] - step_cost * static_cast<float>(move * move);
        };
        const float best = std::max({sum_after(-1), sum_after(1), sum_after(-2), sum_after(2)});
        // A path mostly goes straight on, so the processor can foresee this branch and need not wait for the
        // row.
        if (best > above[0]) {
            x += std::ranges::max({-1, 1, -2, 2}, {}, sum_after);
        }
    }
    return path;
}

}  // namespace handspan::imaging
