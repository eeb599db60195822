#include "proto/chain/chain_code.h"

#include <utility>

namespace handspan::proto {

std::optional<std::vector<Point>> decode_chain(ByteSpan packed, ChainCode code) {
    const std::size_t width = bits_per_step(code);
    std::vector<Point> points = {{0, 0}};
    points.reserve(packed.size() * 8 / width + 1);
    for (std::size_t bit = 0; bit + width <= packed.size() * 8; bit += width) {
        const std::size_t byte = bit / 8;
        const int window = packed[byte] << 8 | (byte + 1 < packed.size() ? packed[byte + 1] : 0);
        const Point step = step_of((window >> (16 - width - bit % 8)) & (direction_count(code) - 1), code);
        const int x = points.back().x + step.x;
        const int y = points.back().y + step.y;
        if (!std::in_range<std::int16_t>(x) || !std::in_range<std::int16_t>(y)) {
            return std::nullopt;
        }
        points.push_back({static_cast<std::int16_t>(x), static_cast<std::int16_t>(y)});
        if (x == 0 && y == 0) {
            break;
        }
    }
    return points;
}

}  // namespace handspan::proto
