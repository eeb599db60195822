#include "drivers/live/yuv_kernel.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <random>
#include <vector>

namespace handspan::drivers::live {
namespace {

TEST(YuvKernel, EqualsTheReferenceOnEveryTarget) {
    std::mt19937 random(1);
    for (const std::size_t pixels : {0, 2, 14, 16, 66, 130, 20002}) {
        // Half of the bytes are extremes, at which sums overflow first.
        std::vector<std::uint8_t> yuv(2 * pixels);
        std::ranges::generate(yuv, [&] { return random() % 2 == 0 ? random() % 256 : random() % 2 * 255; });
        for (const YuvOrder order : {YuvOrder::yuyv, YuvOrder::uyvy}) {
            std::vector<std::uint8_t> expected(3 * pixels);
            bgr_from_yuv_reference(yuv.data(), order, pixels, expected.data());
            for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
                hwy::SetSupportedTargetsForTest(target);
                std::vector<std::uint8_t> bgr(3 * pixels);
                bgr_from_yuv(yuv.data(), order, pixels, bgr.data());
                EXPECT_TRUE(bgr == expected) << hwy::TargetName(target) << ' ' << pixels;
                hwy::SetSupportedTargetsForTest(0);
            }
        }
    }
}

}  // namespace
}  // namespace handspan::drivers::live
