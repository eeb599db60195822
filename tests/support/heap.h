#pragma once

#include <cstddef>
#include <optional>

namespace handspan::tests {

/// Counts this thread's calls of operator new while it lives. It replaces that operator, so heap.cpp is only
/// for programs that need it.
struct HeapWatch {
    HeapWatch();
    HeapWatch(const HeapWatch&) = delete;
    HeapWatch& operator=(const HeapWatch&) = delete;
    ~HeapWatch();

    /// Set this to 0 to count allocations, which is slow. Allocations inside OpenCV are not counted.
    std::optional<int> allocations;
    std::ptrdiff_t bytes = 0;
    std::ptrdiff_t peak_bytes = 0;
};

}  // namespace handspan::tests
