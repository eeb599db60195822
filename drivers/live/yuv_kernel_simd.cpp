#include "drivers/live/yuv_kernel.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "drivers/live/yuv_kernel_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace handspan::drivers::live::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_SCALAR
void bgr_from_yuv_on_target(const std::uint8_t* yuv, YuvOrder order, std::size_t pixels, std::uint8_t* bgr,
                            std::size_t /*next_row*/) {
    bgr_from_yuv_reference(yuv, order, pixels, bgr);
}
#else
namespace hn = hwy::HWY_NAMESPACE;

using ByteTag = hn::ScalableTag<std::uint8_t>;
using WordTag = hn::Repartition<std::uint16_t, ByteTag>;
using LevelTag = hn::Repartition<std::int16_t, ByteTag>;
using PairTag = hn::Repartition<std::uint32_t, ByteTag>;
using Levels = hn::Vec<LevelTag>;

/// One channel of half a vector of pixels.
HWY_INLINE auto channel_of(Levels luma, Levels colour) {
    return hn::DemoteTo(hn::Half<ByteTag>(),
                        hn::ShiftRight<bt601::fraction_bits>(hn::SaturatedAdd(luma, colour)));
}

/// Converts as many pixels as a vector has 16-bit lanes. Each lane holds a pixel's luma, and U or V in turn.
template <YuvOrder order>
HWY_INLINE void convert_vector(const std::uint8_t* yuv, hn::Vec<hn::Half<ByteTag> >& blue,
                               hn::Vec<hn::Half<ByteTag> >& green, hn::Vec<hn::Half<ByteTag> >& red) {
    const WordTag words;
    const LevelTag levels;
    const PairTag pairs;
    const auto both = hn::BitCast(words, hn::LoadU(ByteTag(), yuv));
    const auto low = hn::And(both, hn::Set(words, 255));
    const auto high = hn::ShiftRight<8>(both);
    const auto above_black = hn::SaturatedSub(order == YuvOrder::yuyv ? low : high, hn::Set(words, 16));
    const Levels luma = hn::Add(
        hn::BitCast(levels, hn::ShiftRight<1>(hn::Mul(above_black, hn::Set(words, bt601::twice_luma)))),
        hn::Set(levels, 1 << (bt601::fraction_bits - 1)));

    const auto chroma = hn::BitCast(pairs, order == YuvOrder::yuyv ? high : low);
    const auto first = hn::And(chroma, hn::Set(pairs, 255));
    const auto second = hn::ShiftRight<16>(chroma);
    const Levels u =
        hn::Sub(hn::BitCast(levels, hn::Or(first, hn::ShiftLeft<16>(first))), hn::Set(levels, 128));
    const Levels v =
        hn::Sub(hn::BitCast(levels, hn::Or(second, hn::ShiftLeft<16>(second))), hn::Set(levels, 128));

    blue = channel_of(luma, hn::Mul(u, hn::Set(levels, bt601::blue_from_u)));
    green = channel_of(luma, hn::Add(hn::Mul(u, hn::Set(levels, bt601::green_from_u)),
                                     hn::Mul(v, hn::Set(levels, bt601::green_from_v))));
    red = channel_of(luma, hn::Mul(v, hn::Set(levels, bt601::red_from_v)));
}

template <YuvOrder order>
void convert_row(const std::uint8_t* yuv, std::size_t pixels, std::uint8_t* bgr, std::size_t next_row) {
    const hn::Half<ByteTag> half;
    const std::size_t step = hn::Lanes(half);
    if (pixels < step) {
        bgr_from_yuv_reference(yuv, order, pixels, bgr);
        return;
    }
    for (std::size_t done = 0; done < pixels; done += step) {
        // The last vector overlaps the one before it.
        const std::size_t first = std::min(done, pixels - step);
        hwy::Prefetch(yuv + 2 * (first + next_row));
        hwy::Prefetch(bgr + 3 * (first + next_row));
        hwy::Prefetch(bgr + 3 * (first + next_row + step / 2));
        auto blue = hn::Zero(half);
        auto green = blue;
        auto red = blue;
        convert_vector<order>(yuv + 2 * first, blue, green, red);
        hn::StoreInterleaved3(blue, green, red, half, bgr + 3 * first);
    }
}

void bgr_from_yuv_on_target(const std::uint8_t* yuv, YuvOrder order, std::size_t pixels, std::uint8_t* bgr,
                            std::size_t next_row) {
    (order == YuvOrder::yuyv ? convert_row<YuvOrder::yuyv> : convert_row<YuvOrder::uyvy>)(yuv, pixels, bgr,
                                                                                          next_row);
}
#endif

}  // namespace
}  // namespace handspan::drivers::live::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace handspan::drivers::live {

HWY_EXPORT(bgr_from_yuv_on_target);

void bgr_from_yuv(const std::uint8_t* yuv, YuvOrder order, std::size_t pixels, std::uint8_t* bgr,
                  std::size_t next_row) {
    HWY_DYNAMIC_DISPATCH(bgr_from_yuv_on_target)(yuv, order, pixels, bgr, next_row);
}

}  // namespace handspan::drivers::live
#endif
