#pragma once

#include <chrono>

namespace handspan::daemon {

/// Wall-clock time in whole seconds, as the store and the calibration file keep it.
using Time = std::chrono::sys_seconds;

inline Time now() {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

}  // namespace handspan::daemon
