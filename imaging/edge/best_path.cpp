#include "imaging/edge/best_path.h"

#include <algorithm>
#include <cmath>

namespace handspan::imaging {

FrameVector<int> best_path(const cv::Mat1f& gains, float step_cost, bool may_stop) {
    constexpr int max_move = 2;
    const int columns = gains.cols;
    // The sums have a row of zeros above and a margin on both sides, so that the loop needs no tests.
    cv::Mat1f sums(gains.rows + 1, columns + 2 * max_move, -HUGE_VALF);
    std::fill_n(sums[0] + max_move, columns, 0.0F);
    int length = may_stop ? 0 : gains.rows;
    float highest = 0;
    for (int row = 0; row < gains.rows; ++row) {
        const float* above = sums[row] + max_move;
        const float* gain = gains[row];
        float* sum = sums[row + 1] + max_move;
        for (int x = 0; x < columns; ++x) {
            const float near = std::max(above[x - 1], above[x + 1]) - step_cost;
            const float far = std::max(above[x - 2], above[x + 2]) - 4 * step_cost;
            sum[x] = gain[x] + std::max({above[x], near, far});
        }
        if (const float best = may_stop ? *std::max_element(sum, sum + columns) : 0; best > highest) {
            highest = best;
            length = row + 1;
        }
    }

    FrameVector<int> path(length);
    const float* last = sums[length] + max_move;
    auto x = static_cast<int>(std::max_element(last, last + columns) - last);
    for (int row = length - 1; row >= 0; --row) {
        path[row] = x;
        const float* above = sums[row] + max_move + x;
        x += std::ranges::max({0, -1, 1, -2, 2}, {}, [&](int move) {
            return above[move] - step_cost * static_cast<float>(move * move);
        });
    }
    return path;
}

}  // namespace handspan::imaging
