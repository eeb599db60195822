#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace handspan::imaging {

/// A memory pool for the current thread. While it exists, the thread's cv::Mats and FrameVectors reuse freed
/// blocks, so the imaging stages stay pure functions and yet stop allocating after the first few frames. A
/// block may outlive the pool, and may be freed on any thread.
class FrameMemory {
public:
    FrameMemory();
    FrameMemory(const FrameMemory&) = delete;
    FrameMemory& operator=(const FrameMemory&) = delete;
    ~FrameMemory();

    static void* acquire(std::size_t bytes);
    static void release(void* block, std::size_t bytes) noexcept;

private:
    struct FreeBlock {
        FreeBlock* next;
    };

    /// A free list for each block size. The sizes are powers of two.
    std::array<FreeBlock*, 65> free_lists_{};
    FrameMemory* outer_;
};

template <class T>
struct FrameAllocator {
    using value_type = T;

    FrameAllocator() = default;
    template <class Other>
    FrameAllocator(FrameAllocator<Other> /*other*/) {}

    T* allocate(std::size_t count) { return static_cast<T*>(FrameMemory::acquire(count * sizeof(T))); }
    void deallocate(T* block, std::size_t count) { FrameMemory::release(block, count * sizeof(T)); }
    bool operator==(const FrameAllocator&) const = default;
};

/// A vector that uses the thread's FrameMemory, for data that is rebuilt for each frame.
template <class T>
using FrameVector = std::vector<T, FrameAllocator<T>>;

}  // namespace handspan::imaging
