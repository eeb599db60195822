#pragma once

#include <string_view>

#include "base/bytes.h"

namespace handspan::fuzz {

struct Target {
    /// Catches only what the parser says that it throws. Any other exception is a finding.
    void (*check)(ByteSpan input) = nullptr;
    std::vector<Bytes> (*seeds)() = nullptr;
    std::size_t max_input_size = 8192;
    /// A larger allocation or a slower input is a finding. The sanitizers cost some twenty times the time.
    int max_allocation_mb = 16;
    int max_seconds = 5;
};

/// The one that the first argument names, as --target=NAME. Without one, it ends the program with status 2.
Target chosen_target(std::span<char*> arguments);

/// Aborts, so that no handler in a parser can hide a broken property.
void require(bool holds, const char* property);

inline Bytes bytes_in(std::string_view text) {
    return {text.begin(), text.end()};
}

/// Takes a target's own choices from the front of an input. Past its end they are 0.
inline std::uint8_t take_byte(ByteSpan& input) {
    const std::uint8_t byte = input.empty() ? 0 : input.front();
    input = input.subspan(input.empty() ? 0 : 1);
    return byte;
}

}  // namespace handspan::fuzz
