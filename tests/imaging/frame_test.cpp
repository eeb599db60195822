// The fast paths that run on each frame must agree with the exact computations.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <thread>

#include "imaging/frame/thumbnail.h"
#include "imaging/segment/downscaled_image.h"
#include "tests/support/calibrated.h"
#include "tests/support/pictures.h"

namespace handspan::imaging {
namespace {

TEST(Thumbnail, RejectsAnEmptyPlatenButNotASmallFaintOrBlurredHand) {
    drivers::SimulatedReader reader({}, {.uneven_light_percent = 40});
    EXPECT_TRUE(is_featureless(thumbnail_of(reader.with_noise(reader.empty_picture()))));
    EXPECT_TRUE(is_featureless(thumbnail_of(tests::in_grey(reader.with_noise(reader.empty_picture())))));

    const cv::Mat hand = tests::in_grey(tests::simulated_frame(1)) > 70;
    cv::Mat faint(hand.size(), CV_8U, cv::Scalar(100));
    faint.setTo(110, hand);
    cv::blur(faint, faint, {15, 15});
    EXPECT_FALSE(is_featureless(thumbnail_of(faint)));

    cv::Mat wide = cv::Mat::zeros(hand.size() * 6, CV_8U);
    hand.copyTo(wide(cv::Rect({3000, 2000}, hand.size())));
    EXPECT_FALSE(is_featureless(thumbnail_of(wide)));
}

TEST(Thumbnail, StaysInsideFramesOfAnyShape) {
    for (const cv::Size size : {cv::Size(1, 1), {7, 500}, {500, 1}, {8, 2}, {8, 13'750'000}}) {
        EXPECT_EQ(cv::mean(thumbnail_of(cv::Mat(size, CV_8U, cv::Scalar(9))))[0], 9) << size;
    }
}

TEST(Downscaling, ByFourEqualsOpenCv) {
    cv::Mat frame(100, 150, CV_8U);
    cv::RNG(1).fill(frame, cv::RNG::UNIFORM, 0, 256);
    const cv::Rect part(3, 5, 140, 92);
    cv::Mat expected;
    cv::resize(frame(part), expected, part.size() / 4, 0, 0, cv::INTER_LINEAR);
    EXPECT_LE(cv::norm(DownscaledImage(frame, part, 4).image(), expected, cv::NORM_INF), 1);
}

TEST(RectificationMap, LosesUnderAFiftiethOfAPixel) {
    const tests::Calibrated rig({{.frame = {640, 480}, .distortion_percent = -5, .tilt_degrees = 3}});
    Outline pixels(2000);
    cv::RNG random(1);
    for (Vec& pixel : pixels) {
        pixel = {random.uniform(-0.5F, 639.5F), random.uniform(-0.5F, 479.5F)};
    }
    const Platen& platen = rig.reader.platen();
    const Outline positions = RectificationMap(platen, 8).back_project_all(pixels);
    float worst = 0;
    for (std::size_t i = 0; i < pixels.size(); ++i) {
        worst = std::max(worst, length_of(platen.pixel_of(positions[i], 8) - pixels[i]));
    }
    EXPECT_LT(worst, 0.02);
}

TEST(FrameMemory, ReusesBlocksWhichMayOutliveItOnAnyThread) {
    cv::Mat kept;
    {
        const FrameMemory memory;
        const std::uint8_t* const first = cv::Mat(100, 100, CV_8U).data;
        kept = cv::Mat(90, 110, CV_8U, cv::Scalar(7));
        EXPECT_EQ(kept.data, first);
        EXPECT_NE(cv::Mat(100, 100, CV_8U, cv::Scalar(0)).data, first);
    }
    EXPECT_EQ(cv::mean(kept)[0], 7);
    std::jthread([&] { kept.release(); }).join();
}

}  // namespace
}  // namespace handspan::imaging
