#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <string_view>

namespace handspan::imaging {

constexpr int thumb = 0;
constexpr int index_finger = 1;
constexpr int middle_finger = 2;
constexpr int ring_finger = 3;
constexpr int little_finger = 4;

constexpr std::array<std::string_view, 5> finger_names = {"thumb", "index", "middle", "ring", "little"};

/// A set of fingers, indexed by the constants above.
using Fingers = std::bitset<5>;

constexpr Fingers five_fingers = 0b11111;
constexpr Fingers long_fingers = 0b11110;

constexpr const char* too_few_fingers = "at least two fingers besides the thumb must be left to measure";

inline bool are_enough(Fingers usable) {
    return (usable & long_fingers).count() >= 2;
}

inline std::optional<int> finger_named(std::string_view name) {
    for (int finger = thumb; finger <= little_finger; ++finger) {
        if (finger_names.at(finger) == name) {
            return finger;
        }
    }
    return std::nullopt;
}

/// Converts the finger field of a record, which has the thumb in the highest of its five bits (7.2.3, 7.2.4).
inline Fingers fingers_in_field(std::uint8_t field) {
    Fingers fingers;
    for (int finger = thumb; finger <= little_finger; ++finger) {
        fingers[finger] = (field >> (little_finger - finger) & 1) != 0;
    }
    return fingers;
}

inline std::uint8_t field_of(Fingers fingers) {
    return static_cast<std::uint8_t>(
        fingers_in_field(static_cast<std::uint8_t>(fingers.to_ulong())).to_ulong());
}

}  // namespace handspan::imaging
