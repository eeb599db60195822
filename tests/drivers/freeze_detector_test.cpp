#include "drivers/live/freeze_detector.h"

#include <gtest/gtest.h>

#include <chrono>

#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

class Freezing : public testing::Test {
protected:
    /// Repeats the picture at 25 frames a second, and returns whether the source then counts as frozen.
    bool repeat(const cv::Mat& picture, int frames) {
        const cv::Mat grey = in_grey(picture);
        const Bytes bytes(grey.datastart, grey.dataend);
        for (int i = 0; i < frames; ++i) {
            detector.add_frame({drivers::live::PixelLayout::grey, grey.size()}, bytes, now);
            now += std::chrono::milliseconds(40);
        }
        return detector.is_frozen();
    }

    drivers::SimulatedReader reader{{.frame = {640, 480}, .ppcm = 22}, {.pegs = true}};
    cv::Mat hand = reader.picture({1, 1});
    drivers::live::FreezeDetector detector;
    drivers::live::FreezeDetector::TimePoint now;
};

TEST_F(Freezing, AHandIsARepeatAtOnceAndFrozenAfterTwoSeconds) {
    EXPECT_FALSE(repeat(hand, 2));
    EXPECT_TRUE(detector.is_repeat());
    EXPECT_FALSE(repeat(hand, 48));
    EXPECT_TRUE(repeat(hand, 1));
    hand.at<cv::Vec3b>(241, 321) += cv::Vec3b::all(1);
    EXPECT_FALSE(repeat(hand, 1)) << "one pixel has changed";
    EXPECT_FALSE(detector.is_repeat());
}

TEST_F(Freezing, FramesThatAreRepeatedToHoldARateAreNoFault) {
    for (int second = 0; second < 5; ++second) {
        EXPECT_FALSE(repeat(reader.with_noise(hand), 25));
    }
}

TEST_F(Freezing, AnEmptySceneMayRepeatForEverUnlessItHasNoise) {
    for (const cv::Mat& picture : {cv::Mat(hand * 0), cv::Mat(hand * 255), reader.empty_picture()}) {
        EXPECT_FALSE(repeat(picture, 1000));
    }
    const cv::Mat noisy = reader.with_noise(reader.empty_picture());
    EXPECT_FALSE(repeat(noisy, 700));
    EXPECT_TRUE(repeat(noisy, 100));
}

}  // namespace
}  // namespace handspan::tests
