#include <algorithm>
#include <bit>
#include <cstring>

#include "proto/chain/chain_code.h"
#include "proto/chain/direction_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "proto/chain/encoder_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace handspan::proto::HWY_NAMESPACE {
namespace {

#if HWY_TARGET != HWY_SCALAR
// SVE's vectors have no operators, so each operation is spelt out.
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t max_block_steps = 64;
using ByteTag = hn::CappedTag<std::uint8_t, max_block_steps>;
constexpr ByteTag u8;
constexpr hn::Repartition<std::int16_t, ByteTag> i16;
constexpr hn::Repartition<std::uint16_t, ByteTag> u16;
constexpr hn::Repartition<std::uint32_t, ByteTag> u32;
constexpr hn::Repartition<std::uint64_t, ByteTag> u64;
using ByteVector = hn::Vec<ByteTag>;
using WordVector = hn::Vec<decltype(u16)>;

/// dx + 1 and dy + 1 of a vector of steps: 0, 1 or 2 where the step reaches a neighbour.
HWY_INLINE WordVector load_steps(const Point* points) {
    const auto from = hn::LoadU(i16, &points[0].x);
    const auto to = hn::LoadU(i16, &points[1].x);
    return hn::Add(hn::BitCast(u16, hn::SaturatedSub(to, from)), hn::Set(u16, 1));
}

/// Each block of 16 bytes holds four steps of each vector; this gathers the first vector's, then the next's.
HWY_INLINE auto order_of_fours() {
    const auto blocks = static_cast<std::uint32_t>(hn::Lanes(u32) / 4);
    const auto lane = hn::Iota(u32, 0);
    return hn::IndicesFromVec(u32, hn::Add(hn::ShiftLeft<2>(hn::And(lane, hn::Set(u32, blocks - 1))),
                                           hn::ShiftRightSame(lane, std::countr_zero(blocks))));
}

/// Turns four vectors of steps into table indices, one in each byte, in the order of the steps. Shifts
/// interleave the four and two shuffles sort them, which is cheaper than narrowing three times.
HWY_INLINE ByteVector table_indices(WordVector a, WordVector b, WordVector c, WordVector d) {
    const auto ab = hn::BitCast(u32, hn::Or(a, hn::ShiftLeft<8>(b)));
    const auto cd = hn::BitCast(u32, hn::Or(c, hn::ShiftLeft<8>(d)));
    const auto interleaved =
        hn::OddEven(hn::BitCast(u16, hn::Or(hn::ShiftLeft<16>(cd), hn::ShiftLeft<2>(cd))),
                    hn::BitCast(u16, hn::Or(ab, hn::ShiftRight<14>(ab))));

    alignas(16) static constexpr std::array<std::uint8_t, 16> transposed = {0, 4, 8,  12, 1, 5, 9,  13,
                                                                            2, 6, 10, 14, 3, 7, 11, 15};
    const auto fours =
        hn::TableLookupBytes(hn::BitCast(u8, interleaved), hn::LoadDup128(u8, transposed.data()));
    return hn::BitCast(u8, hn::TableLookupLanes(hn::BitCast(u32, fours), order_of_fours()));
}

/// Joins the `bits` low bits of each half of a lane, with the earlier half on top.
template <int bits, class Tag>
HWY_INLINE ByteVector join_halves(Tag tag, ByteVector halves) {
    using Lane = hn::TFromD<Tag>;
    constexpr int half = 4 * sizeof(Lane);
    const auto lanes = hn::BitCast(tag, halves);
    if constexpr (sizeof(Lane) < 8) {
        return hn::BitCast(
            u8, hn::ShiftRight<half>(hn::Mul(lanes, hn::Set(tag, (Lane{1} << (half + bits)) + 1))));
    } else {
        // The high half is left with meaningless bits, which are never stored.
        return hn::BitCast(u8, hn::Or(hn::ShiftLeft<bits>(lanes), hn::ShiftRight<half>(lanes)));
    }
}

/// Packs each eight directions into `width` bytes of their 64-bit lane. byte_of_lane() gives the positions of
/// those bytes.
template <int width>
HWY_INLINE ByteVector join_eights(ByteVector directions) {
    if constexpr (width == 2) {
        // Four directions fill a byte, and one multiplication shifts them all into the top of their 32 bits.
        constexpr std::uint32_t shifts = 1U << 30 | 1U << 20 | 1U << 10 | 1U;
        return hn::BitCast(u8, hn::Mul(hn::BitCast(u32, directions), hn::Set(u32, shifts)));
    } else {
        return join_halves<4 * width>(u64, join_halves<2 * width>(u32, join_halves<width>(u16, directions)));
    }
}

constexpr int byte_of_lane(int width, int byte) {
    return width == 2 ? 4 * byte + 3 : width - 1 - byte;
}

/// Takes one direction in each byte, and stores `width` bytes for every eight directions. It may overwrite
/// the two bytes after those.
template <int width>
HWY_INLINE void store_packed(ByteVector directions, std::uint8_t* out) {
    alignas(16) static constexpr auto big_endian_order = [] {
        std::array<std::uint8_t, 16> order{};
        for (int i = 0; i < 2 * width; ++i) {
            order[i] = static_cast<std::uint8_t>(8 * (i / width) + byte_of_lane(width, i % width));
        }
        return order;
    }();
    const auto eights = join_eights<width>(directions);
    alignas(max_block_steps) std::array<std::uint8_t, max_block_steps> blocks;
    hn::Store(hn::TableLookupBytes(eights, hn::LoadDup128(u8, big_endian_order.data())), u8, blocks.data());
    for (std::size_t block = 0; block < hn::Lanes(u8) / 16; ++block) {
        std::memcpy(out + block * 2 * width, &blocks[block * 16], std::bit_ceil(2U * width));
    }
}

template <ChainCode code>
bool encode_blocks(std::span<const Point> points, std::span<std::uint8_t> packed) {
    alignas(16) static constexpr auto table = direction_table(code);
    constexpr int width = bits_per_step(code);
    const std::size_t block_steps = hn::Lanes(u8);
    if (points.size() <= block_steps + 8) {
        return encode_chain_scalar(points, code, packed);
    }
    // Eight steps fill whole bytes, so the last block may overlap the one before it. At least eight steps are
    // left to the scalar code, which rewrites the extra bytes that the last store overwrote.
    const std::size_t whole_steps = (points.size() - 9) / 8 * 8;
    const std::size_t quarter = block_steps / 4;
    auto longest = hn::Zero(u16);
    auto all_directions = hn::Zero(u8);
    for (std::size_t next = 0; next < whole_steps; next += block_steps) {
        const std::size_t first = std::min(next, whole_steps - block_steps);
        const auto a = load_steps(&points[first]);
        const auto b = load_steps(&points[first + quarter]);
        const auto c = load_steps(&points[first + 2 * quarter]);
        const auto d = load_steps(&points[first + 3 * quarter]);
        // A step that skips a pixel either sets a bit above the lowest two, or is 3, which the table rejects.
        longest = hn::Or3(longest, hn::Or3(a, b, c), d);
        // The index of such a step could lie past the table, which is undefined on some targets.
        const auto indices = hn::And(table_indices(a, b, c, d), hn::Set(u8, 15));
        const auto directions = hn::TableLookupBytes(hn::LoadDup128(u8, table.data()), indices);
        all_directions = hn::Or(all_directions, directions);
        store_packed<width>(directions, &packed[first / 8 * width]);
    }
    return hn::AllTrue(u16, hn::Eq(hn::ShiftRight<2>(longest), hn::Zero(u16))) &&
           hn::AllFalse(u8, hn::TestBit(all_directions, hn::Set(u8, no_direction))) &&
           encode_chain_scalar(points.subspan(whole_steps), code, packed.subspan(whole_steps / 8 * width));
}
#endif

bool encode_on_target(std::span<const Point> points, ChainCode code, std::span<std::uint8_t> packed) {
#if HWY_TARGET == HWY_SCALAR
    return encode_chain_scalar(points, code, packed);
#else
    return code == ChainCode::eight_way ? encode_blocks<ChainCode::eight_way>(points, packed)
                                        : encode_blocks<ChainCode::four_way>(points, packed);
#endif
}

const char* target_name() {
    return hwy::TargetName(HWY_TARGET);
}

}  // namespace
}  // namespace handspan::proto::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace handspan::proto {

HWY_EXPORT(encode_on_target);
HWY_EXPORT(target_name);

bool encode_chain(std::span<const Point> points, ChainCode code, std::span<std::uint8_t> packed) {
    return packed.size() >= packed_size(points.size(), code) &&
           HWY_DYNAMIC_DISPATCH(encode_on_target)(points, code, packed);
}

std::string simd_target() {
    return HWY_DYNAMIC_DISPATCH(target_name)();
}

}  // namespace handspan::proto
#endif
