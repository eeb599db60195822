#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

namespace handspan::tests {

using Clock = std::chrono::steady_clock;

inline double milliseconds_since(Clock::time_point start) {
    return std::chrono::duration<double, std::milli>(Clock::now() - start).count();
}

inline double percentile(std::vector<double> values, std::size_t percent) {
    std::ranges::sort(values);
    return values.at(std::min(values.size() * percent / 100, values.size() - 1));
}

}  // namespace handspan::tests
