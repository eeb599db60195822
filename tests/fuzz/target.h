#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "base/bytes.h"

namespace handspan::fuzz {

struct Target {
    /// Catches only what the parser says that it throws. Any other exception is a finding.
    void (*check)(ByteSpan input) = nullptr;
    std::vector<Bytes> (*seeds)() = nullptr;
    std::size_t max_input_size = 8192;
    /// A larger allocation or a slower input is a finding. The sanitizers slow the code about twentyfold.
    int max_allocation_mb = 16;
    int max_seconds = 5;
};

/// The target that the first argument names, as --target=NAME. If there is none, this ends the program with
/// status 2.
Target chosen_target(std::span<char*> arguments);

/// Aborts, so that no handler in a parser can hide a broken property.
void require(bool holds, const char* property);

inline Bytes bytes_in(std::string_view text) {
    return {text.begin(), text.end()};
}

/// Removes one byte from the front of the input, for a target to choose its options by. Returns 0 at the end.
inline std::uint8_t take_byte(ByteSpan& input) {
    const std::uint8_t byte = input.empty() ? 0 : input.front();
    input = input.subspan(input.empty() ? 0 : 1);
    return byte;
}

}  // namespace handspan::fuzz
