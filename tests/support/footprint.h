#pragma once

#include <sys/types.h>

#include "tests/support/scratch.h"

namespace handspan::tests {

/// The resources that a process uses.
struct Footprint {
    std::ptrdiff_t descriptors = 0;
    std::ptrdiff_t threads = 0;
    long own_kb = 0;       ///< Anonymous memory only. File-backed pages vary with the page cache.
    long resident_kb = 0;  ///< All resident memory.
    long peak_kb = 0;
};

inline Footprint footprint_of(pid_t pid) {
    const std::filesystem::path process = "/proc/" + std::to_string(pid);
    const auto entries = [&](const char* folder) {
        return std::distance(std::filesystem::directory_iterator(process / folder), {});
    };
    const std::string status = contents(process / "status");
    const auto kb = [&](const std::string& key) {
        return std::stol(status.substr(status.find(key) + key.size()));
    };
    return {entries("fd"), entries("task"), kb("RssAnon:"), kb("VmRSS:"), kb("VmHWM:")};
}

}  // namespace handspan::tests
