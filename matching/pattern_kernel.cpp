#include "matching/pattern_kernel.h"

namespace handspan::matching {
namespace {

int gain_of(std::uint8_t first, std::uint8_t second) {
    constexpr int directions = proto::SkinPattern::directions;
    return first < directions && second < directions
               ? direction_gains.at((first - second + directions) % directions)
               : direction_gains.back();
}

}  // namespace

PatternGrid::PatternGrid(const proto::SkinPattern& pattern, std::uint8_t masked) {
    cells.fill(masked);
    const auto value_of = [masked](int cell) {
        return cell == proto::SkinPattern::masked ? masked : static_cast<std::uint8_t>(cell);
    };
    const std::uint8_t* pair = pattern.packed().data();
    for (int row = 0; row < proto::SkinPattern::side; ++row) {
        std::uint8_t* cell = cells.data() + (row + max_pattern_shift) * stride + max_pattern_shift;
        for (int column = 0; column < proto::SkinPattern::side; column += 2, ++pair) {
            cell[column] = value_of(*pair >> 4);
            cell[column + 1] = value_of(*pair & 15);
        }
    }
}

TileGains tile_gains_reference(const PatternGrid& first, const PatternGrid& second) {
    TileGains gains{};
    for (int down = 0; down < pattern_shifts; ++down) {
        for (int across = 0; across < pattern_shifts; ++across) {
            for (int cell = 0; cell < proto::SkinPattern::cell_count; ++cell) {
                const int row = cell / proto::SkinPattern::side;
                const int column = cell % proto::SkinPattern::side;
                std::int16_t& sum = gains[row / tile_side * tiles_across + column / tile_side][down][across];
                sum = static_cast<std::int16_t>(
                    sum + gain_of(*first.at(row, column), *second.at(row + down - max_pattern_shift,
                                                                     column + across - max_pattern_shift)));
            }
        }
    }
    return gains;
}

}  // namespace handspan::matching
