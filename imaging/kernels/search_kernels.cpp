#include "imaging/kernels/search_kernels.h"

#include <algorithm>
#include <array>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

void edge_steps_scalar(const float* lines, Colour skin, float* steps, std::span<float> strongest) {
    for (float& largest : strongest) {
        std::fill_n(steps, search_samples, 0.0F);
        for (int x = 0; x < search_columns; ++x) {
            const auto at = [&](int offset) {
                return colour_in(lines, search_samples, search_margin + x + offset);
            };
            const Colour across = at(1) - at(-1);
            const bool leaves_skin = dot(across, at(0) - skin, tuning::edge_luma_weight) > 0;
            steps[x] = norm(across, tuning::edge_luma_weight) * (leaves_skin ? 1 : tuning::inward_step_share);
        }
        largest = *std::max_element(steps, steps + search_columns);
        lines += 3 * search_samples;
        steps += search_samples;
    }
}

/// How far a value rises above the lowest value on its left, or on its right if that is less.
float prominence_at(std::span<const float> values, int x) {
    return values[x] - std::max(std::ranges::min(values.first(x + 1)), std::ranges::min(values.subspan(x)));
}

void gap_evidence_scalar(const float* lines, const GapColours& colours, float* evidence) {
    for (int row = 0; row < gap_rows; ++row) {
        std::array<float, gap_columns> darkness{};
        std::array<float, gap_columns> likeness{};
        for (int x = 0; x < gap_columns; ++x) {
            const Colour colour = colour_in(lines + 3 * gap_rows * x, gap_rows, row);
            darkness[x] = -std::min(colour.luma, colours.skin.luma + tuning::max_skin_highlight);
            likeness[x] = std::max(
                dot(colour - colours.skin, colours.towards_background, tuning::skin_luma_weight), 0.0F);
        }
        for (int x = 0; x < gap_columns; ++x) {
            evidence[x * gap_rows + row] =
                std::max(prominence_at(darkness, x) / tuning::gap_darkness,
                         prominence_at(likeness, x) / tuning::gap_background_share);
        }
    }
}

void path_sums_scalar(const float* gains, int columns, float move_cost, float* sums,
                      std::span<float> highest) {
    const int stride = columns + 2 * max_path_move;
    const float* above = sums + max_path_move;
    for (float& best : highest) {
        sums += stride;
        float* const row = sums + max_path_move;
        for (int x = 0; x < columns; ++x) {
            const float near = std::max(above[x - 1], above[x + 1]) - move_cost;
            const float far = std::max(above[x - 2], above[x + 2]) - 4 * move_cost;
            row[x] = gains[x] + std::max({above[x], near, far});
        }
        best = *std::max_element(row, row + columns);
        above = row;
        gains += columns;
    }
}

}  // namespace

const SearchKernels scalar_search_kernels = {edge_steps_scalar, gap_evidence_scalar, path_sums_scalar};

}  // namespace handspan::imaging
