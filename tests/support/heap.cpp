#include "tests/support/heap.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <malloc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <new>

namespace handspan::tests {
namespace {

thread_local HeapWatch* heap_watch = nullptr;

/// OpenCV may use this program's copy of a standard container's code, so the whole call stack is searched.
bool is_called_by_opencv() {
    std::array<void*, 12> callers{};
    return std::any_of(
        callers.begin(), callers.begin() + ::backtrace(callers.data(), callers.size()), [](void* caller) {
            Dl_info code{};
            return ::dladdr(caller, &code) != 0 && std::strstr(code.dli_fname, "libopencv") != nullptr;
        });
}

/// Only FrameMemory allocates aligned blocks, so those count even when OpenCV is on the call stack.
void* counted(void* block, bool is_aligned = false) {
    if (block == nullptr) {
        throw std::bad_alloc();
    }
    if (heap_watch != nullptr) {
        if (heap_watch->allocations && (is_aligned || !is_called_by_opencv())) {
            ++*heap_watch->allocations;
        }
        heap_watch->bytes += static_cast<std::ptrdiff_t>(::malloc_usable_size(block));
        heap_watch->peak_bytes = std::max(heap_watch->peak_bytes, heap_watch->bytes);
    }
    return block;
}

void release(void* block) {
    if (heap_watch != nullptr) {
        heap_watch->bytes -= static_cast<std::ptrdiff_t>(::malloc_usable_size(block));
    }
    std::free(block);
}

}  // namespace

HeapWatch::HeapWatch() {
    heap_watch = this;
}

HeapWatch::~HeapWatch() {
    heap_watch = nullptr;
}

}  // namespace handspan::tests

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
void* operator new(std::size_t bytes) {
    return handspan::tests::counted(std::malloc(bytes));
}

void* operator new(std::size_t bytes, std::align_val_t alignment) {
    return handspan::tests::counted(::memalign(static_cast<std::size_t>(alignment), bytes), true);
}

void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
    void* const block = std::malloc(bytes);
    return block == nullptr ? nullptr : handspan::tests::counted(block);
}

void operator delete(void* block) noexcept {
    handspan::tests::release(block);
}

void operator delete(void* block, std::size_t /*bytes*/) noexcept {
    handspan::tests::release(block);
}

void operator delete(void* block, std::align_val_t /*alignment*/) noexcept {
    handspan::tests::release(block);
}

void operator delete(void* block, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
    handspan::tests::release(block);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
