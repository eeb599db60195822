#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/bytes.h"

// Freeman chain codes (ISO/IEC 19794-10, 5.2). The direction numbers and the bit order (the first code is in
// a byte's high bits) are our interpretation: see docs/conformance.md.
namespace handspan::proto {

/// A pixel of a silhouette: x runs right and y up.
struct Point {
    std::int16_t x = 0;
    std::int16_t y = 0;
    bool operator==(const Point&) const = default;
};

constexpr Point point_at(int x, int y) {
    return {static_cast<std::int16_t>(x), static_cast<std::int16_t>(y)};
}

/// The values are those of the compression algorithm field (7.2.16).
enum class ChainCode : std::uint8_t { eight_way = 0, four_way = 1 };

constexpr int bits_per_step(ChainCode code) {
    return code == ChainCode::eight_way ? 3 : 2;
}

constexpr int direction_count(ChainCode code) {
    return 1 << bits_per_step(code);
}

constexpr Point step_of(int direction, ChainCode code) {
    constexpr std::array<Point, 8> steps = {
        {{1, 0}, {1, 1}, {0, 1}, {-1, 1}, {-1, 0}, {-1, -1}, {0, -1}, {1, -1}}};
    return steps[code == ChainCode::eight_way ? direction : 2 * direction];
}

constexpr std::size_t packed_size(std::size_t point_count, ChainCode code) {
    return point_count == 0 ? 0 : ((point_count - 1) * bits_per_step(code) + 7) / 8;
}

/// Packs the steps between points into packed_size() bytes, on the best instruction set of this processor.
/// Returns false, with `packed` undefined, if a step is not one of the code's directions.
[[nodiscard]] bool encode_chain(std::span<const Point> points, ChainCode code,
                                std::span<std::uint8_t> packed);

/// The reference implementation. encode_chain() must give the same bytes on every instruction set.
[[nodiscard]] bool encode_chain_scalar(std::span<const Point> points, ChainCode code,
                                       std::span<std::uint8_t> packed);

/// The instruction set that encode_chain() runs on, such as "AVX2".
std::string simd_target();

/// Decodes steps from (0, 0) until the chain returns there or the data ends. It must stop at the return,
/// because padding bits look like further steps. Returns nothing if a coordinate overflows a Point.
std::optional<std::vector<Point>> decode_chain(ByteSpan packed, ChainCode code);

/// Converts a silhouette that conforms to 6.4 to the other chain code. A 4-way chain passes through the pixel
/// in each inner corner, and an 8-way chain cuts across it.
std::vector<Point> recoded(std::span<const Point> silhouette, ChainCode code);

}  // namespace handspan::proto
