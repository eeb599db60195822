#include "matching/pattern/tile_kernel.h"

namespace handspan::matching {

TileSums tile_sums_reference(const VectorGrid& first, const VectorGrid& second) {
    TileSums sums{};
    for (int shift = 0; shift < pattern_shifts * pattern_shifts; ++shift) {
        const int down = shift / pattern_shifts - max_pattern_shift;
        const int across = shift % pattern_shifts - max_pattern_shift;
        for (int cell = 0; cell < proto::SkinPattern::cell_count; ++cell) {
            const int row = cell / proto::SkinPattern::side;
            const int column = cell % proto::SkinPattern::side;
            std::int16_t& sum = sums[row / tile_side * tiles_across + column / tile_side][shift];
            for (int component = 0; component < VectorGrid::components; ++component) {
                sum = static_cast<std::int16_t>(
                    sum + first.values[VectorGrid::index_of(component, row, column)] *
                              second.values[VectorGrid::index_of(component, row + down, column + across)]);
            }
        }
    }
    return sums;
}

}  // namespace handspan::matching
