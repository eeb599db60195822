#include "imaging/frame/frame_memory.h"

#include <bit>
#include <mutex>
#include <opencv2/core/mat.hpp>
#include <utility>

namespace handspan::imaging {
namespace {

/// What OpenCV gives its own pictures.
constexpr std::size_t block_alignment = 64;

thread_local FrameMemory* memory_in_use = nullptr;

int power_for(std::size_t bytes) {
    return static_cast<int>(std::bit_width(std::max(bytes, block_alignment) - 1));
}

void free_block(void* block) {
    ::operator delete(block, std::align_val_t{block_alignment});
}

class PictureAllocator : public cv::MatAllocator {
public:
    cv::UMatData* allocate(int dimensions, const int* sizes, int type, void* data, std::size_t* steps,
                           cv::AccessFlag access, cv::UMatUsageFlags usage) const override {
        if (memory_in_use == nullptr || data != nullptr || steps == nullptr) {
            return cv::Mat::getStdAllocator()->allocate(dimensions, sizes, type, data, steps, access, usage);
        }
        std::size_t bytes = CV_ELEM_SIZE(type);
        for (int i = dimensions - 1; i >= 0; --i) {
            steps[i] = bytes;
            bytes *= sizes[i];
        }
        auto* const pixels = static_cast<std::uint8_t*>(FrameMemory::take(bytes));
        auto* const picture = new (FrameMemory::take(sizeof(cv::UMatData))) cv::UMatData(this);
        picture->data = picture->origdata = pixels;
        picture->size = bytes;
        return picture;
    }

    bool allocate(cv::UMatData* picture, cv::AccessFlag /*access*/,
                  cv::UMatUsageFlags /*usage*/) const override {
        return picture != nullptr;
    }

    void deallocate(cv::UMatData* picture) const override {
        FrameMemory::give_back(picture->origdata, picture->size);
        picture->~UMatData();
        FrameMemory::give_back(picture, sizeof(cv::UMatData));
    }
};

}  // namespace

FrameMemory::FrameMemory() : outer_(std::exchange(memory_in_use, this)) {
    // It is never destroyed, because a static picture may be freed last of all.
    static std::once_flag installed;
    std::call_once(installed, [] { cv::Mat::setDefaultAllocator(new PictureAllocator); });
}

FrameMemory::~FrameMemory() {
    memory_in_use = outer_;
    for (Spare* spare : spares_) {
        while (spare != nullptr) {
            free_block(std::exchange(spare, spare->next));
        }
    }
}

void* FrameMemory::take(std::size_t bytes) {
    const int power = power_for(bytes);
    if (memory_in_use == nullptr || memory_in_use->spares_[power] == nullptr) {
        return ::operator new(std::size_t{1} << power, std::align_val_t{block_alignment});
    }
    Spare*& first = memory_in_use->spares_[power];
    return std::exchange(first, first->next);
}

void FrameMemory::give_back(void* block, std::size_t bytes) noexcept {
    if (memory_in_use == nullptr) {
        free_block(block);
        return;
    }
    Spare*& first = memory_in_use->spares_[power_for(bytes)];
    first = new (block) Spare{first};
}

}  // namespace handspan::imaging
