#pragma once

#include <cstdint>

#include "base/bytes.h"

namespace handspan::drivers::uvc {

/// Reads a little-endian number. Bytes past the end count as zero, so a short descriptor cannot be overrun.
inline std::uint32_t field(ByteSpan bytes, std::size_t offset, std::size_t size = 1) {
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < size && offset + i < bytes.size(); ++i) {
        value |= std::uint32_t{bytes[offset + i]} << (8 * i);
    }
    return value;
}

inline void set_field(Bytes& bytes, std::size_t offset, std::size_t size, std::uint32_t value) {
    for (std::size_t i = 0; i < size; ++i) {
        bytes.at(offset + i) = static_cast<std::uint8_t>(value >> (8 * i));
    }
}

}  // namespace handspan::drivers::uvc
