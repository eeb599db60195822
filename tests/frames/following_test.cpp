// A resting hand is followed in a part of each frame, and searched for again when it must be.
#include <gmock/gmock.h>

#include <cstddef>
#include <variant>

#include "tests/frames/scripted_camera.h"

namespace handspan::tests {
namespace {

using imaging::Placement;
using ::testing::ElementsAre;

class Following : public testing::TestWithParam<const char*> {
protected:
    imaging::Analysis see(const cv::Mat& picture, imaging::Fingers required = imaging::five_fingers,
                          imaging::SkinPatternUse skin_pattern = imaging::SkinPatternUse::none) {
        camera.frames.push_back(camera.raw(reader.with_noise(picture)));
        return analyser.analyse_next_frame(required, skin_pattern).analysis;
    }

    drivers::SimulatedReader reader{{.frame = fed_size, .ppcm = 34}};
    cv::Mat hand = reader.picture({1, 1});
    ScriptedCamera camera{GetParam()};
    daemon::ReaderLease lease;
    daemon::FrameAnalyser analyser{camera, camera.calibrations, lease};
};

TEST_P(Following, SearchesOneFrameInEight) {
    const Placement first = std::get<Placement>(see(hand));
    for (int i = 0; i < 9; ++i) {
        const Placement later = std::get<Placement>(see(hand));
        for (const auto finger : {imaging::index_finger, imaging::little_finger}) {
            EXPECT_LT(imaging::length_of(later.shape.fingers[finger].tip - first.shape.fingers[finger].tip),
                      2);
        }
    }
    EXPECT_THAT(camera.decoded_whole, ElementsAre(1, 0, 0, 0, 0, 0, 0, 0, 1, 0));
}

TEST_P(Following, SearchesTheVeryFrameInWhichTheHandHasMovedOrGone) {
    const Placement first = std::get<Placement>(see(hand));
    const Placement moved = std::get<Placement>(see(reader.picture({1, 1}, 5)));
    EXPECT_NEAR(imaging::length_of(moved.shape.fingers[2].tip - first.shape.fingers[2].tip), 17, 3);
    EXPECT_TRUE(shows_no_hand(see(reader.empty_picture())));
    EXPECT_THAT(camera.decoded_whole, ElementsAre(1, 1, 1));
}

TEST_P(Following, StartsAnewAfterAPromptOrWithOtherConditions) {
    see(hand);
    analyser.prompt(drivers::Prompt::hand);
    see(hand);
    see(hand, imaging::long_fingers);
    see(hand, imaging::long_fingers);
    see(hand, imaging::long_fingers, imaging::SkinPatternUse::if_visible);
    EXPECT_THAT(camera.decoded_whole, ElementsAre(1, 1, 1, 0, 1));
}

TEST_P(Following, GoesOnAcrossAnUnlitFrame) {
    see(hand);
    EXPECT_TRUE(shows_no_hand(see(hand / 50)));
    EXPECT_TRUE(std::holds_alternative<Placement>(see(hand)));
    EXPECT_THAT(camera.decoded_whole, ElementsAre(1, 1, 0));
}

TEST_P(Following, KeepsTheSkinPatternUntilAFrameIsClearlyBetter) {
    const auto pattern_in = [&](const cv::Mat& picture) {
        return std::get<Placement>(see(picture, imaging::five_fingers, imaging::SkinPatternUse::required))
            .skin_pattern;
    };
    const cv::Mat noisy = drivers::SimulatedReader({.frame = fed_size, .noise_levels = 7}).with_noise(hand);
    const auto first = pattern_in(noisy);
    EXPECT_TRUE(first);
    const auto cleaner = pattern_in(hand);
    EXPECT_TRUE(cleaner);
    EXPECT_NE(cleaner, first);
    EXPECT_EQ(pattern_in(hand), cleaner);
    EXPECT_THAT(camera.decoded_whole, ElementsAre(1, 0, 0));
}

TEST_P(Following, DecodesWholeFramesForPictures) {
    camera.frames.assign(3, camera.raw(hand));
    daemon::FrameAnalyser with_pictures(camera, camera.calibrations, lease, true);
    for (std::size_t i = 0; i < camera.frames.size(); ++i) {
        with_pictures.analyse_next_frame(imaging::five_fingers);
    }
    EXPECT_THAT(camera.decoded_whole, ElementsAre(1, 1, 1));
}

INSTANTIATE_TEST_SUITE_P(Formats, Following, testing::Values("GREY", "YUYV", "MJPG"));

}  // namespace
}  // namespace handspan::tests
