#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace handspan::imaging {

/// While one lives, its thread's cv::Mats and FrameVectors take the blocks that earlier ones gave back. So
/// the stages stay pure functions, and yet the heap is left alone after the first few frames. A block may
/// outlive it, and may be given back on any thread.
class FrameMemory {
public:
    FrameMemory();
    FrameMemory(const FrameMemory&) = delete;
    FrameMemory& operator=(const FrameMemory&) = delete;
    ~FrameMemory();

    static void* take(std::size_t bytes);
    static void give_back(void* block, std::size_t bytes) noexcept;

private:
    struct Spare {
        Spare* next;
    };

    /// A list for each power of two.
    std::array<Spare*, 65> spares_{};
    FrameMemory* outer_;
};

template <class T>
struct FrameAllocator {
    using value_type = T;

    FrameAllocator() = default;
    template <class Other>
    FrameAllocator(FrameAllocator<Other> /*other*/) {}

    T* allocate(std::size_t count) { return static_cast<T*>(FrameMemory::take(count * sizeof(T))); }
    void deallocate(T* block, std::size_t count) { FrameMemory::give_back(block, count * sizeof(T)); }
    bool operator==(const FrameAllocator&) const = default;
};

/// For whatever is made anew for each frame.
template <class T>
using FrameVector = std::vector<T, FrameAllocator<T>>;

}  // namespace handspan::imaging
