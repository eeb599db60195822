#pragma once

namespace handspan::imaging {

/// A kernel works on up to this many floats at a time.
constexpr int kernel_lanes = 8;
constexpr int byte_lanes = 4 * kernel_lanes;

constexpr int in_whole_lanes(int count) {
    return (count + kernel_lanes - 1) / kernel_lanes * kernel_lanes;
}

}  // namespace handspan::imaging
