#pragma once

#include <array>
#include <cstdint>

#include "proto/chain/chain_code.h"

namespace handspan::proto {

constexpr std::uint8_t no_direction = 0x80;

/// The direction of a step, at index (dx + 1) + 4 * (dy + 1): 16 entries, to fit one byte shuffle.
constexpr std::array<std::uint8_t, 16> direction_table(ChainCode code) {
    std::array<std::uint8_t, 16> table{};
    table.fill(no_direction);
    for (int direction = 0; direction < direction_count(code); ++direction) {
        const Point step = step_of(direction, code);
        table[(step.x + 1) + 4 * (step.y + 1)] = static_cast<std::uint8_t>(direction);
    }
    return table;
}

}  // namespace handspan::proto
