#pragma once

#include <array>
#include <cstdint>

#include "proto/record/skin_pattern.h"

// The inner loop of comparing skin patterns: how well two grids of directions agree, tile by tile, at each
// shift.
namespace handspan::matching {

/// The grids are shifted against each other by up to this many cells each way, about 10 mm.
constexpr int max_pattern_shift = 6;
constexpr int pattern_shifts = 2 * max_pattern_shift + 1;
constexpr int tile_side = 16;
constexpr int tiles_across = proto::SkinPattern::side / tile_side;

/// What two cells gain for each difference of their directions, and last for a masked cell, which is the
/// mean.
constexpr std::array<std::uint8_t, 16> direction_gains = {12, 8, 4, 0, 0, 0, 0, 0, 0, 0, 4, 8, 3, 3, 3, 3};

/// A pattern with one byte for each cell, and masked cells around it to shift into.
struct PatternGrid {
    static constexpr int stride = 80;
    static constexpr int rows = proto::SkinPattern::side + 2 * max_pattern_shift;
    /// The values of masked cells in a first and a second grid. Their difference from anything is no
    /// direction.
    static constexpr std::uint8_t first_masked = 64;
    static constexpr std::uint8_t second_masked = 128;

    PatternGrid(const proto::SkinPattern& pattern, std::uint8_t masked);

    /// Rows and columns count from the pattern's first cell, and may be negative.
    [[nodiscard]] const std::uint8_t* at(int row, int column) const {
        return cells.data() + (row + max_pattern_shift) * stride + column + max_pattern_shift;
    }

    std::array<std::uint8_t, std::size_t{rows} * stride> cells{};
};

/// The summed gains of one tile of the first grid, for each shift of the second, down and then across.
using ShiftGains = std::array<std::array<std::int16_t, pattern_shifts>, pattern_shifts>;
using TileGains = std::array<ShiftGains, std::size_t{tiles_across} * tiles_across>;

/// The readable reference, which the SIMD kernel must equal on every processor.
TileGains tile_gains_reference(const PatternGrid& first, const PatternGrid& second);
TileGains tile_gains(const PatternGrid& first, const PatternGrid& second);

}  // namespace handspan::matching
