#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace handspan::proto {

using Bytes = std::vector<std::uint8_t>;
using ByteSpan = std::span<const std::uint8_t>;

inline void append(Bytes& out, ByteSpan more) {
    out.insert(out.end(), more.begin(), more.end());
}

inline void append_big_endian(Bytes& out, std::uint64_t value, int size) {
    for (int shift = 8 * (size - 1); shift >= 0; shift -= 8) {
        out.push_back(static_cast<std::uint8_t>(value >> shift));
    }
}

inline std::size_t big_endian(ByteSpan bytes) {
    std::size_t value = 0;
    for (const std::uint8_t byte : bytes) {
        value = value << 8 | byte;
    }
    return value;
}

}  // namespace handspan::proto
