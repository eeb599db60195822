#include "matching/pattern/tile_alignment.h"

#include <algorithm>
#include <cmath>

#include "imaging/edge/ranks.h"

namespace handspan::matching {
namespace {

using proto::SkinPattern;

/// Gains count the tiles' mean deviation as this, and are limited so that twice their sum fits 16 bits.
constexpr float gain_per_deviation = 32;
constexpr float max_gain = 1000;
/// A tile may move one more cell each way on its own, which absorbs a cupped palm, and pays this for each.
constexpr int own_move_cost = gain_per_deviation;
/// What the common shift pays for the square of its length in cells.
constexpr float shift_cost = 0.02F * gain_per_deviation;
/// Each term of an affine map is 0, this or its negative.
constexpr float affine_step = 0.08F;
/// Where two masks fit each other, more cells meet than at other shifts. So a tile's deviation is taken to be
/// at least this share of what it would be if each of its cells met a visible one.
constexpr float least_deviation_share = 0.9F;

/// The tiles' own moves lift the median total of two sharp, whole palms by this many deviations. Blur and
/// masks lower it, which must not make a peak stand out more.
constexpr float usual_median = 1.5F;

struct Energy {
    std::array<int, tile_count> of_tiles{};
    int total = 0;
    int visible_cells = 0;
};

Energy energy_of(const VectorGrid& grid) {
    Energy energy;
    for (int row = 0; row < SkinPattern::side; ++row) {
        const std::int16_t* x = &grid.values[VectorGrid::index_of(0, row, 0)];
        const std::int16_t* y = &grid.values[VectorGrid::index_of(1, row, 0)];
        std::array<std::int16_t, SkinPattern::side> squares{};
        for (int column = 0; column < SkinPattern::side; ++column) {
            squares[column] = static_cast<std::int16_t>(x[column] * x[column] + y[column] * y[column]);
            energy.total += squares[column];
            energy.visible_cells += squares[column] != 0 ? 1 : 0;
        }
        for (int column = 0; column < SkinPattern::side; ++column) {
            energy.of_tiles[row / tile_side * tiles_across + column / tile_side] += squares[column];
        }
    }
    return energy;
}

}  // namespace

TileAlignment::TileAlignment(const VectorGrid& first, const VectorGrid& second) {
    const TileSums sums = tile_sums(first, second);
    const Energy of_first = energy_of(first);
    const Energy of_second = energy_of(second);
    const float least_variance_per_energy =
        least_deviation_share * least_deviation_share * static_cast<float>(of_second.total) /
        static_cast<float>(VectorGrid::components * std::max(of_second.visible_cells, 1));
    std::array<float, tile_count> means{};
    float variance = 1;
    for (int tile = 0; tile < tile_count; ++tile) {
        int total = 0;
        std::int64_t squares = 0;
        for (const int sum : sums[tile]) {
            total += sum;
            squares += sum * sum;
        }
        const auto count = static_cast<float>(sums[tile].size());
        means[tile] = static_cast<float>(total) / count;
        variance += std::max(static_cast<float>(squares) / count - means[tile] * means[tile],
                             static_cast<float>(of_first.of_tiles[tile]) * least_variance_per_energy) /
                    tile_count;
    }
    for (int tile = 0; tile < tile_count; ++tile) {
        gains_[tile] = gains_of(sums[tile], means[tile], std::sqrt(variance));
    }
}

TileAlignment::Gains TileAlignment::gains_of(const ShiftSums& sums, float mean, float deviation) {
    const float factor = gain_per_deviation / deviation;
    Gains gains{};
    for (int down = 0; down < pattern_shifts; ++down) {
        for (int across = 0; across < pattern_shifts; ++across) {
            const float gain = (static_cast<float>(sums[down * pattern_shifts + across]) - mean) * factor;
            gains[(down + margin) * stride + across + margin] =
                static_cast<std::int16_t>(std::clamp(gain, -max_gain, max_gain));
        }
    }
    for (const int step : {1, stride}) {
        const Gains unmoved = gains;
        for (int at = stride; at < stride * (stride - 1); ++at) {
            const auto moved =
                static_cast<std::int16_t>(std::max(unmoved[at - step], unmoved[at + step]) - own_move_cost);
            gains[at] = std::max(unmoved[at], moved);
        }
    }
    return gains;
}

TileAlignment::Totals TileAlignment::totals_with(const Moves& moves) const {
    std::array<const std::int16_t*, tile_count> runs{};
    for (int tile = 0; tile < tile_count; ++tile) {
        runs[tile] = &gains_[tile][margin * stride + margin + moves[tile]];
    }
    Totals totals{};
    for (std::size_t at = 0; at < totals.size(); ++at) {
        for (const std::int16_t* run : runs) {
            totals[at] = static_cast<std::int16_t>(totals[at] + run[at]);
        }
    }
    return totals;
}

int TileAlignment::peak_of(const Totals& totals) {
    // What lies between the rows of shifts costs too much to be the peak.
    static const Totals costs = [] {
        Totals run{};
        for (int at = 0; at < std::ssize(run); ++at) {
            const int down = at / stride - max_pattern_shift;
            const int across = at % stride - max_pattern_shift;
            const float cost = shift_cost * static_cast<float>(down * down + across * across);
            run[at] = static_cast<std::int16_t>(across < max_pattern_shift ? cost : max_gain * tile_count);
        }
        return run;
    }();
    std::int16_t peak = 0;
    for (std::size_t at = 0; at < totals.size(); ++at) {
        peak = std::max(peak, static_cast<std::int16_t>(totals[at] - costs[at]));
    }
    return peak;
}

float TileAlignment::prominence_of(const Totals& totals) {
    // For a normal distribution, the upper quartile lies this many deviations above the median.
    constexpr float quartile_deviations = 0.6745F;
    std::array<float, std::size_t{pattern_shifts} * pattern_shifts> values{};
    for (int row = 0; row < pattern_shifts; ++row) {
        std::copy_n(&totals[row * stride], pattern_shifts, &values[row * pattern_shifts]);
    }
    const float median = imaging::value_of_rank(values, values.size() / 2);
    const float quartile = imaging::value_of_rank(values, values.size() * 3 / 4);
    // Independent tiles add up to the square root of their number times the deviation of one. Under stripes
    // they rise and fall together, and their total varies more.
    constexpr float independent = gain_per_deviation * tiles_across;
    const float deviation = std::max(independent, (quartile - median) / quartile_deviations);
    return (static_cast<float>(peak_of(totals)) - std::max(median, usual_median * independent)) / deviation;
}

float TileAlignment::best_shift() const {
    return prominence_of(totals_with({}));
}

float TileAlignment::best_affine() const {
    static const auto maps = [] {
        std::array<Moves, 81> all{};
        for (int number = 0; number < std::ssize(all); ++number) {
            const auto term = [&](int digit) {
                return affine_step * static_cast<float>(number / digit % 3 - 1);
            };
            for (int tile = 0; tile < tile_count; ++tile) {
                const int row = tile / tiles_across;
                const float x =
                    (static_cast<float>(tile % tiles_across) - (tiles_across - 1) / 2.0F) * tile_side;
                const float y = (static_cast<float>(row) - 0.5F) * tile_side;
                all[number][tile] = static_cast<int>(std::lround(term(1) * x + term(3) * y) +
                                                     std::lround(term(9) * x + term(27) * y) * stride);
            }
        }
        return all;
    }();
    std::array<int, maps.size()> peaks{};
    std::ranges::transform(maps, peaks.begin(),
                           [&](const Moves& moves) { return peak_of(totals_with(moves)); });
    return prominence_of(totals_with(maps.at(std::ranges::max_element(peaks) - peaks.begin())));
}

}  // namespace handspan::matching
