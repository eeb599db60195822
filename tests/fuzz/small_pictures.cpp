#include "tests/fuzz/small_pictures.h"

#include <span>

#include "codecs/image_file.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

constexpr double max_small_pixels = 1 << 17;

/// Does not derive from std::exception, so that the parsers' handlers do not catch it.
struct LargePicture {};

class SmallPictureAllocator : public cv::MatAllocator {
public:
    SmallPictureAllocator() { cv::Mat::setDefaultAllocator(this); }
    SmallPictureAllocator(const SmallPictureAllocator&) = delete;
    SmallPictureAllocator& operator=(const SmallPictureAllocator&) = delete;
    ~SmallPictureAllocator() override { cv::Mat::setDefaultAllocator(usual_); }

    cv::UMatData* allocate(int dimensions, const int* sizes, int type, void* data, std::size_t* step,
                           cv::AccessFlag access, cv::UMatUsageFlags usage) const override {
        double pixels = 1;
        for (const int size : std::span(sizes, dimensions)) {
            pixels *= size;
        }
        require(pixels <= codecs::max_image_megapixels * 1e6, "no picture is beyond the limit");
        if (pixels > max_small_pixels) {
            throw LargePicture();
        }
        return usual_->allocate(dimensions, sizes, type, data, step, access, usage);
    }

    bool allocate(cv::UMatData* data, cv::AccessFlag access, cv::UMatUsageFlags usage) const override {
        return usual_->allocate(data, access, usage);
    }

    void deallocate(cv::UMatData* data) const override { usual_->deallocate(data); }

private:
    cv::MatAllocator* usual_ = cv::Mat::getDefaultAllocator();
};

}  // namespace

void with_small_pictures(const std::function<void()>& decode) try {
    const SmallPictureAllocator allocator;
    decode();
} catch (const LargePicture&) {
    return;
}

}  // namespace handspan::fuzz
