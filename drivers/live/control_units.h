#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "drivers/live/options.h"

// Converts between the units of the settings file and those that UVC and V4L2 share.
namespace handspan::drivers::live {

constexpr int exposure_unit_us = 100;
/// Indexed by the camera's code. Code 3 means that the camera detects the frequency itself.
constexpr std::array mains_frequencies = {0, 50, 60};

inline std::optional<int> from_camera_units(Control control, int value) {
    if (control == Control::mains) {
        return value >= 0 && value < std::ssize(mains_frequencies)
                   ? std::optional(mains_frequencies.at(value))
                   : std::nullopt;
    }
    // The limit keeps a range's width within an int after scaling.
    constexpr int limit = 10'000'000;
    return std::clamp(value, -limit, limit) * (control == Control::exposure ? exposure_unit_us : 1);
}

inline int in_camera_units(Control control, int value) {
    if (control == Control::mains) {
        return static_cast<int>(std::ranges::find(mains_frequencies, value) - mains_frequencies.begin());
    }
    return control == Control::exposure ? value / exposure_unit_us : value;
}

}  // namespace handspan::drivers::live
