#include <gmock/gmock.h>

#include <functional>
#include <vector>

#include "codecs/image_file.h"
#include "imaging/calibration/checks.h"
#include "imaging/calibration/platen/flicker.h"
#include "imaging/calibration/platen/stray_light.h"
#include "tests/support/light.h"
#include "tests/support/pictures.h"
#include "tests/support/scratch.h"

namespace handspan::tests {
namespace {

class UnwantedLight : public testing::Test {
protected:
    double flicker_in(const std::function<cv::Mat(int frame)>& picture) {
        std::vector<cv::Mat> frames;
        frames.reserve(4);
        for (int i = 0; i < 4; ++i) {
            frames.push_back(reader.with_noise(picture(i)));
        }
        return imaging::flicker_depth(frames);
    }

    drivers::SimulatedReader reader{{.frame = {640, 480}, .ppcm = 22, .noise_levels = 4},
                                    {.uneven_light_percent = 25, .dirt_specks = 3, .pegs = true}};
    cv::Mat empty = reader.empty_picture();
};

TEST_F(UnwantedLight, StripesAreMeasuredAtAnyWidthAndSlantStandingOrRolling) {
    for (const cv::Point2d wave : {cv::Point2d(0, 1.0 / 9), {0, 1.0 / 150}, {0.03, 0.04}, {1.0 / 40, 0}}) {
        for (const auto& [depth, roll] : {std::pair(0.1, 0.0), {0.1, 0.33}, {0.3, 0.0}, {0.3, 0.02}}) {
            const double measured = flicker_in([&, depth = depth, roll = roll](int frame) {
                return with_stripes(with_wedge(empty), depth, wave, roll * frame);
            });
            EXPECT_NEAR(measured, depth, 0.3 * depth) << wave << roll;
        }
    }
}

TEST_F(UnwantedLight, WholeFramesThatFlickerAreMeasuredToo) {
    EXPECT_NEAR(flicker_in([&](int frame) { return cv::Mat(empty * (frame % 2 == 0 ? 4 : 3.4)); }), 0.15,
                0.02);
}

TEST_F(UnwantedLight, SunPegsHandsNoiseAndUnlitFramesAreNoFlicker) {
    for (const cv::Mat& picture : std::vector<cv::Mat>{empty, empty / 8, empty * 6, with_wedge(empty),
                                                       with_notched_sun(empty), reader.picture({1, 1})}) {
        EXPECT_LT(flicker_in([&](int) { return picture; }), 0.035) << cv::mean(picture);
    }
    EXPECT_LT(flicker_in([&](int frame) { return cv::Mat(empty * (frame % 2 == 0 ? 4 : 0.2)); }), 0.035);
}

TEST_F(UnwantedLight, TheSamplesOfStripesFlicker) {
    SKIP_WITHOUT(shared("cases/stripes"));
    for (const std::string name : {"person-a", "person-b", "rejected", "plain"}) {
        const std::vector frames = {codecs::read_image(shared("cases/stripes/" + name + ".jpg"))};
        EXPECT_EQ(imaging::flicker_depth(frames) > 0.05, name != "plain") << name;
    }
}

TEST_F(UnwantedLight, APatchIsFoundWithOrWithoutACalibration) {
    for (const cv::Mat& background : {cv::Mat(), empty}) {
        EXPECT_EQ(imaging::stray_light_in(reader.with_noise(empty), background).share, 0);
        EXPECT_EQ(imaging::stray_light_in(reader.with_noise(empty * 1.5), background).share, 0);
        const imaging::StrayLight wedge =
            imaging::stray_light_in(reader.with_noise(with_wedge(empty, 30)), background);
        EXPECT_NEAR(wedge.share, 0.135, 0.03);
        EXPECT_EQ(imaging::side_towards(wedge.direction), "top left");
    }
    EXPECT_EQ(imaging::stray_light_in(with_wedge(empty), with_wedge(empty)).share, 0) << "a bright housing";
}

}  // namespace
}  // namespace handspan::tests
