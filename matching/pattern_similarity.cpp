#include "matching/pattern_similarity.h"

#include <algorithm>
#include <cmath>

#include "matching/pattern_kernel.h"

namespace handspan::matching {
namespace {

/// The gain of a tile that agrees perfectly, above that of chance.
constexpr int perfect_tile_gain = (direction_gains.front() - direction_gains.back()) * tile_side * tile_side;
/// A tile may move this many cells from the common shift, and pays this gain times the square of its move.
constexpr int max_tile_move = 2;
constexpr int tile_move_cost = perfect_tile_gain / 60;
/// The similarity of a whole pattern with itself is about this.
constexpr float perfect_similarity = 250;

/// Each row becomes the best that the tile gains by also moving up or down. The result is transposed, so that
/// a second call does the same across.
ShiftGains with_moves_transposed(const ShiftGains& gains) {
    ShiftGains best = gains;
    for (int row = 0; row < pattern_shifts; ++row) {
        for (int other = std::max(row - max_tile_move, 0);
             other <= std::min(row + max_tile_move, pattern_shifts - 1); ++other) {
            const int cost = tile_move_cost * (other - row) * (other - row);
            for (int column = 0; column < pattern_shifts; ++column) {
                best[row][column] =
                    std::max(best[row][column], static_cast<std::int16_t>(gains[other][column] - cost));
            }
        }
    }
    for (int row = 0; row < pattern_shifts; ++row) {
        for (int column = 0; column < row; ++column) {
            std::swap(best[row][column], best[column][row]);
        }
    }
    return best;
}

}  // namespace

float pattern_similarity(const proto::SkinPattern& a, const proto::SkinPattern& b) {
    // The tiles belong to the first pattern. A fixed order makes the result the same for both orders of the
    // arguments.
    const auto [first, second] = a.packed() < b.packed() ? std::pair(&a, &b) : std::pair(&b, &a);
    const TileGains tiles =
        tile_gains({*first, PatternGrid::first_masked}, {*second, PatternGrid::second_masked});
    std::array<int, std::size_t{pattern_shifts} * pattern_shifts> totals{};
    // All palms share the rough course of their lines, and so agree somewhat at any shift. That is taken off.
    int at_all_shifts = 0;
    for (const ShiftGains& tile : tiles) {
        const ShiftGains best = with_moves_transposed(with_moves_transposed(tile));
        for (int row = 0; row < pattern_shifts; ++row) {
            for (int column = 0; column < pattern_shifts; ++column) {
                totals[row * pattern_shifts + column] += best[row][column];
                at_all_shifts += tile[row][column];
            }
        }
    }
    const float peak =
        static_cast<float>(std::ranges::max(totals)) - static_cast<float>(at_all_shifts) / totals.size();
    // Chance agreement grows with the square root of the area that both show.
    const auto area = static_cast<float>(std::max(std::min(a.visible_share(), b.visible_share()), 0.25));
    return perfect_similarity * peak / (perfect_tile_gain * std::ssize(tiles)) / std::sqrt(area);
}

}  // namespace handspan::matching
