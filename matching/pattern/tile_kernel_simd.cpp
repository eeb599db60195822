#include "matching/pattern/tile_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matching/pattern/tile_kernel_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace handspan::matching::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
/// Each lane is one shift across.
using Shifts = hn::CappedTag<std::int16_t, pattern_shifts>;
constexpr int rows_at_once = 4;

/// One vector of a tile's sums, in each of four rows. `first` and `second` point to the tile's first cell.
HWY_INLINE void sum_over_tile(const std::int16_t* first, const std::int16_t* second, std::int16_t* sums) {
    const Shifts i16;
    auto sum0 = hn::Zero(i16);
    auto sum1 = sum0;
    auto sum2 = sum0;
    auto sum3 = sum0;
    for (int line = 0; line < VectorGrid::components * tile_side; ++line) {
        const int start = (line / tile_side * VectorGrid::stride + line % tile_side) * VectorGrid::stride;
        for (int at = start; at < start + tile_side; ++at) {
            const auto factor = hn::Set(i16, first[at]);
            const auto product = [&](int down) HWY_ATTR {
                return hn::Mul(factor, hn::LoadU(i16, second + at + down * VectorGrid::stride));
            };
            sum0 = hn::Add(sum0, product(0));
            sum1 = hn::Add(sum1, product(1));
            sum2 = hn::Add(sum2, product(2));
            sum3 = hn::Add(sum3, product(3));
        }
    }
    hn::StoreU(sum0, i16, sums);
    hn::StoreU(sum1, i16, sums + pattern_shifts);
    hn::StoreU(sum2, i16, sums + 2 * pattern_shifts);
    hn::StoreU(sum3, i16, sums + 3 * pattern_shifts);
}

void tile_sums_on_target(const VectorGrid& first, const VectorGrid& second, TileSums& sums) {
    const auto lanes = static_cast<int>(hn::Lanes(Shifts()));
    for (int tile = 0; tile < tile_count; ++tile) {
        const int row = tile / tiles_across * tile_side;
        const int column = tile % tiles_across * tile_side;
        for (int down = 0; down < pattern_shifts; down += rows_at_once) {
            for (int across = 0; across < pattern_shifts; across += lanes) {
                sum_over_tile(&first.values[VectorGrid::index_of(0, row, column)],
                              &second.values[VectorGrid::index_of(0, row + down - max_pattern_shift,
                                                                  column + across - max_pattern_shift)],
                              &sums[tile][down * pattern_shifts + across]);
            }
        }
    }
}

}  // namespace
}  // namespace handspan::matching::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace handspan::matching {

HWY_EXPORT(tile_sums_on_target);

TileSums tile_sums(const VectorGrid& first, const VectorGrid& second) {
    TileSums sums{};
    HWY_DYNAMIC_DISPATCH(tile_sums_on_target)(first, second, sums);
    return sums;
}

}  // namespace handspan::matching
#endif
