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
        points.push_back(point_at(x, y));
        if (x == 0 && y == 0) {
            break;
        }
    }
    return points;
}

std::vector<Point> recoded(std::span<const Point> silhouette, ChainCode code) {
    const Point start = silhouette.front();
    std::vector<Point> points = {start};
    for (std::size_t i = 1; i < silhouette.size(); ++i) {
        const Point from = points.back();
        const Point to = silhouette[i];
        if (code == ChainCode::four_way && from.x != to.x && from.y != to.y) {
            // A diagonal step becomes two steps through the pixel inside the shape, unless that pixel is at
            // or above the start in its column, which 6.4 forbids.
            const bool rises = (to.x > from.x) == (to.y > from.y);
            const Point inner = rises ? Point{from.x, to.y} : Point{to.x, from.y};
            const Point outer = rises ? Point{to.x, from.y} : Point{from.x, to.y};
            points.push_back(inner.x == start.x && inner.y >= start.y ? outer : inner);
        } else if (code == ChainCode::eight_way && i + 2 < silhouette.size()) {
            const Point next = silhouette[i + 1];
            const bool turns_right = (to.x - from.x) * (next.y - to.y) < (to.y - from.y) * (next.x - to.x);
            if (turns_right && std::abs(next.x - from.x) == 1 && std::abs(next.y - from.y) == 1) {
                continue;
            }
        }
        points.push_back(to);
    }
    return points;
}

}  // namespace handspan::proto
