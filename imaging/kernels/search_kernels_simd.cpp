#include "imaging/kernels/search_kernels.h"

#include <algorithm>
#include <array>

#include "imaging/kernels/lanes.h"
#include "imaging/kernels/targets.h"
#include "imaging/tuning.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "imaging/kernels/search_kernels_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace handspan::imaging::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kernel_lanes> f32;
constexpr int lanes = hn::MaxLanes(f32);
using Floats = hn::Vec<decltype(f32)>;
using Colours = std::array<Floats, 3>;

HWY_INLINE Floats all(float value) {
    return hn::Set(f32, value);
}

HWY_INLINE Colours all(Colour colour) {
    return {all(colour.luma), all(colour.red), all(colour.yellow)};
}

HWY_INLINE Colours colours_in(const float* line, int length) {
    return {hn::LoadU(f32, line), hn::LoadU(f32, line + length), hn::LoadU(f32, line + 2 * length)};
}

HWY_INLINE Colours difference(const Colours& a, const Colours& b) {
    return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

HWY_INLINE Floats dot(const Colours& a, const Colours& b, float luma_weight) {
    return hn::MulAdd(a[0] * all(luma_weight * luma_weight), b[0], hn::MulAdd(a[1], b[1], a[2] * b[2]));
}

void edge_steps(const float* lines, Colour skin, float* steps, std::span<float> strongest) {
    for (float& largest : strongest) {
        std::fill(steps + search_columns, steps + search_samples, 0.0F);
        Floats most = all(0);
        for (int block = 0; block < search_columns; block += lanes) {
            // The last block overlaps the one before, so that it reads nothing past the line.
            const int x = std::min(block, search_columns - lanes);
            const auto at = [&](int offset) HWY_ATTR {
                return colours_in(lines + search_margin + x + offset, search_samples);
            };
            const Colours across = difference(at(1), at(-1));
            const Floats size = hn::Sqrt(dot(across, across, tuning::edge_luma_weight));
            const auto leaves_skin =
                dot(across, difference(at(0), all(skin)), tuning::edge_luma_weight) > all(0);
            const Floats step = hn::IfThenElse(leaves_skin, size, size * all(tuning::inward_step_share));
            hn::StoreU(step, f32, steps + x);
            most = hn::Max(most, step);
        }
        largest = hn::GetLane(hn::MaxOfLanes(f32, most));
        lines += 3 * search_samples;
        steps += search_samples;
    }
}

/// Initialise it with braces: on ARM, the default constructor of std::array cannot call that of a vector.
using GapRows = std::array<Floats, gap_columns>;

/// Replaces each value by how far it rises above the lowest value on its left, or on its right if that is
/// less.
HWY_INLINE void keep_prominence(GapRows& values) {
    GapRows lowest_left{};
    Floats lowest = values.front();
    for (int x = 0; x < gap_columns; ++x) {
        lowest_left[x] = lowest = hn::Min(lowest, values[x]);
    }
    lowest = values.back();
    for (int x = gap_columns - 1; x >= 0; --x) {
        lowest = hn::Min(lowest, values[x]);
        values[x] -= hn::Max(lowest, lowest_left[x]);
    }
}

/// Each lane takes one row.
void gap_evidence(const float* lines, const GapColours& colours, float* evidence) {
    for (int row = 0; row < gap_rows; row += lanes) {
        GapRows darkness{};
        GapRows likeness{};
        for (int x = 0; x < gap_columns; ++x) {
            const Colours colour = colours_in(lines + 3 * gap_rows * x + row, gap_rows);
            darkness[x] = hn::Neg(hn::Min(colour[0], all(colours.skin.luma + tuning::max_skin_highlight)));
            likeness[x] = hn::Max(dot(difference(colour, all(colours.skin)), all(colours.towards_background),
                                      tuning::skin_luma_weight),
                                  all(0));
        }
        keep_prominence(darkness);
        keep_prominence(likeness);
        for (int x = 0; x < gap_columns; ++x) {
            hn::StoreU(hn::Max(darkness[x] * all(1 / tuning::gap_darkness),
                               likeness[x] * all(1 / tuning::gap_background_share)),
                       f32, evidence + x * gap_rows + row);
        }
    }
}

void path_sums(const float* gains, int columns, float move_cost, float* sums, std::span<float> highest) {
    const int stride = columns + 2 * max_path_move;
    for (float& best : highest) {
        Floats most = all(-HUGE_VALF);
        for (int x = 0; x < columns; x += lanes) {
            const auto above = [&](int move)
                                   HWY_ATTR { return hn::LoadU(f32, sums + max_path_move + x + move); };
            const Floats near = hn::Max(above(-1), above(1)) - all(move_cost);
            const Floats far = hn::Max(above(-2), above(2)) - all(4 * move_cost);
            const Floats sum = hn::LoadU(f32, gains + x) + hn::Max(above(0), hn::Max(near, far));
            hn::StoreU(sum, f32, sums + stride + max_path_move + x);
            most = hn::Max(most, sum);
        }
        best = hn::GetLane(hn::MaxOfLanes(f32, most));
        sums += stride;
        gains += columns;
    }
}

const SearchKernels* search_kernels_on_target() {
    static constexpr SearchKernels kernels = {edge_steps, gap_evidence, path_sums};
    return &kernels;
}

}  // namespace
}  // namespace handspan::imaging::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace handspan::imaging {

HWY_EXPORT(search_kernels_on_target);

const SearchKernels& search_kernels() {
    return *HWY_DYNAMIC_DISPATCH(search_kernels_on_target)();
}

}  // namespace handspan::imaging
#endif
