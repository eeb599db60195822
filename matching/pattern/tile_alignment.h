#pragma once

#include <array>
#include <cstdint>

#include "matching/pattern/tile_kernel.h"

namespace handspan::matching {

/// How well each tile of one grid agrees with another grid at each shift, beyond what it does by chance.
/// Chance is measured on these two grids: whatever they share at all shifts is no evidence.
class TileAlignment {
public:
    TileAlignment(const VectorGrid& first, const VectorGrid& second);

    /// The agreement at the best shift of all tiles together, in standard deviations of chance.
    [[nodiscard]] float best_shift() const;
    /// The same, where the grid may also be stretched, sheared and turned a little.
    [[nodiscard]] float best_affine() const;

private:
    /// An affine map moves no tile further than this from the common shift.
    static constexpr int margin = 4;
    static constexpr int stride = pattern_shifts + 2 * margin;
    using Gains = std::array<std::int16_t, std::size_t{stride + 1} * stride>;
    /// For each tile, its move from the common shift as an offset within its Gains.
    using Moves = std::array<int, tile_count>;

    /// The sum of all tiles' gains at each shift. The rows of shifts are one run, with gaps between them,
    /// which the compiler turns into vectors.
    using Totals = std::array<std::int16_t, std::size_t{pattern_shifts} * stride>;

    static Gains gains_of(const ShiftSums& sums, float mean, float deviation);
    [[nodiscard]] Totals totals_with(const Moves& moves) const;
    static int peak_of(const Totals& totals);
    /// How far the peak stands above the other shifts, in their standard deviations.
    static float prominence_of(const Totals& totals);

    std::array<Gains, tile_count> gains_{};
};

}  // namespace handspan::matching
