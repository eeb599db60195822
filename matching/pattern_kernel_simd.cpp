#include "matching/pattern_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matching/pattern_kernel_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace handspan::matching::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_SCALAR
void tile_gains_on_target(const PatternGrid& first, const PatternGrid& second, TileGains& gains) {
    gains = tile_gains_reference(first, second);
}
#else
namespace hn = hwy::HWY_NAMESPACE;

/// A row is read in whole vectors, up to this many cells. Those past the pattern are ignored.
constexpr std::size_t row_cells = 64;
/// The gains of each eight columns.
using ColumnSums = std::array<std::uint64_t, row_cells / 8>;

/// Sums the gains down one row of tiles. A column's sum is at most 12 * 16, which fits a byte.
HWY_INLINE ColumnSums sum_down_tiles(const std::uint8_t* first, const std::uint8_t* second) {
    const hn::CappedTag<std::uint8_t, row_cells> u8;
    const hn::Repartition<std::uint64_t, decltype(u8)> u64;
    HWY_ALIGN static constexpr std::array<std::uint8_t, 16> gains = direction_gains;
    const auto table = hn::LoadDup128(u8, gains.data());
    const auto directions = hn::Set(u8, proto::SkinPattern::directions);
    const auto last_index = hn::Set(u8, 15);
    ColumnSums sums{};
    for (std::size_t column = 0; column < proto::SkinPattern::side; column += hn::Lanes(u8)) {
        auto sum = hn::Zero(u8);
        for (std::size_t at = column; at < std::size_t{tile_side} * PatternGrid::stride;
             at += PatternGrid::stride) {
            // A negative difference wraps to a large byte, so the minimum is the difference modulo the
            // directions.
            const auto difference = hn::Sub(hn::LoadU(u8, first + at), hn::LoadU(u8, second + at));
            const auto index = hn::Min(hn::Min(difference, hn::Add(difference, directions)), last_index);
            sum = hn::Add(sum, hn::TableLookupBytes(table, index));
        }
        hn::StoreU(hn::SumsOf8(sum), u64, sums.data() + column / 8);
    }
    return sums;
}

void tile_gains_on_target(const PatternGrid& first, const PatternGrid& second, TileGains& gains) {
    for (int tile_row = 0; tile_row < tiles_across; ++tile_row) {
        const int row = tile_row * tile_side;
        for (int down = 0; down < pattern_shifts; ++down) {
            for (int across = 0; across < pattern_shifts; ++across) {
                const ColumnSums sums = sum_down_tiles(
                    first.at(row, 0), second.at(row + down - max_pattern_shift, across - max_pattern_shift));
                for (int tile = 0; tile < tiles_across; ++tile) {
                    gains[tile_row * tiles_across + tile][down][across] =
                        static_cast<std::int16_t>(sums[2 * tile] + sums[2 * tile + 1]);
                }
            }
        }
    }
}
#endif

}  // namespace
}  // namespace handspan::matching::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace handspan::matching {

HWY_EXPORT(tile_gains_on_target);

TileGains tile_gains(const PatternGrid& first, const PatternGrid& second) {
    TileGains gains{};
    HWY_DYNAMIC_DISPATCH(tile_gains_on_target)(first, second, gains);
    return gains;
}

}  // namespace handspan::matching
#endif
