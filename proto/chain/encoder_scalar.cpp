#include <cstdint>
#include <span>

#include "proto/chain/chain_code.h"
#include "proto/chain/direction_table.h"

namespace handspan::proto {
namespace {

template <ChainCode code>
bool encode_step_by_step(std::span<const Point> points, std::uint8_t* out) {
    static constexpr auto directions = direction_table(code);
    constexpr int width = bits_per_step(code);
    unsigned pending = 0;
    int pending_bits = 0;
    for (std::size_t i = 1; i < points.size(); ++i) {
        const unsigned column = points[i].x - points[i - 1].x + 1;
        const unsigned row = points[i].y - points[i - 1].y + 1;
        if (column > 2 || row > 2 || directions[column + 4 * row] == no_direction) {
            return false;
        }
        pending = pending << width | directions[column + 4 * row];
        pending_bits += width;
        if (pending_bits >= 8) {
            pending_bits -= 8;
            *out++ = static_cast<std::uint8_t>(pending >> pending_bits);
        }
    }
    if (pending_bits > 0) {
        *out = static_cast<std::uint8_t>(pending << (8 - pending_bits));
    }
    return true;
}

}  // namespace

bool encode_chain_scalar(std::span<const Point> points, ChainCode code, std::span<std::uint8_t> packed) {
    if (packed.size() < packed_size(points.size(), code)) {
        return false;
    }
    return code == ChainCode::eight_way ? encode_step_by_step<ChainCode::eight_way>(points, packed.data())
                                        : encode_step_by_step<ChainCode::four_way>(points, packed.data());
}

}  // namespace handspan::proto
