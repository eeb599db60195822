// Presence means a hand: not light, not a thing that was left behind, and not the lack of a picture.
#include <gmock/gmock.h>

#include <chrono>
#include <string>
#include <variant>
#include <vector>

#include "codecs/image_file.h"
#include "tests/frames/scripted_camera.h"
#include "tests/support/light.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

using daemon::Sight;
using imaging::Hint;

/// Gives a judge the results that a search might, so that these tests hold however good the search is.
class Judging : public testing::Test {
protected:
    /// Shows this many frames in which the search takes all that differs from the platen for a badly placed
    /// hand.
    Sight see_region(const cv::Mat& picture, int frames = 1) {
        std::vector<std::vector<cv::Point>> borders;
        cv::findContours(in_grey(picture - empty) > 20, borders, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_NONE);
        const auto& border =
            *std::ranges::max_element(borders, {}, [](const auto& one) { return one.size(); });
        const imaging::Refusal refusal = {Hint::spread_fingers, {border.begin(), border.end()}};
        Sight sight = Sight::unclear;
        for (int i = 0; i < frames; ++i) {
            sight = judge.add_frame(reader.with_noise(picture), refusal);
        }
        return sight;
    }

    void see_usable(const cv::Mat& picture) {
        const imaging::Analysis analysis = imaging::analyse(reader.with_noise(hand));
        ASSERT_TRUE(std::holds_alternative<imaging::Placement>(analysis));
        EXPECT_EQ(judge.add_frame(reader.with_noise(picture), analysis), Sight::hand);
    }

    drivers::SimulatedReader reader{{.frame = {640, 480}, .ppcm = 20}};
    cv::Mat empty = reader.empty_picture();
    cv::Mat hand = reader.picture({1, 1});
    drivers::DrawnHand closed{1, 1, -0.3F};
    daemon::PresenceJudge judge;
};

TEST_F(Judging, AWedgeOrALeafletIsNeverAHand) {
    EXPECT_EQ(see_region(with_wedge(empty)), Sight::empty_platen);
    EXPECT_EQ(see_region(with_patch(empty, {{0.3, 0.2}, {0.7, 0.3}, {0.6, 0.8}, {0.2, 0.7}}, 180)),
              Sight::empty_platen);
}

TEST_F(Judging, WhatNeverMovesJoinsThePlatenAndIsKnownAfterEachHand) {
    for (const cv::Mat& thing : {with_notched_sun(empty), reader.picture({7, 3, -0.3F}, 60)}) {
        EXPECT_EQ(see_region(thing, 100), Sight::hand);
        EXPECT_EQ(see_region(thing, 50), Sight::empty_platen);
        for (int person = 0; person < 2; ++person) {
            EXPECT_EQ(see_region(cv::max(thing, reader.picture(closed))), Sight::hand);
            see_usable(cv::max(thing, hand));
            EXPECT_EQ(see_region(thing), Sight::empty_platen);
        }
    }
}

TEST_F(Judging, WhatWasThereBeforeAHandDoesNotOutstayIt) {
    EXPECT_EQ(see_region(with_notched_sun(empty), 10), Sight::hand);
    see_usable(with_notched_sun(hand));
    EXPECT_EQ(see_region(with_notched_sun(empty)), Sight::empty_platen);
}

TEST_F(Judging, StillnessIsSeenBetweenUnlitFrames) {
    const cv::Mat sun = with_notched_sun(empty);
    for (int i = 0; i < 150; ++i) {
        see_region(sun);
        judge.add_frame(sun / 20, imaging::Refusal{Hint::too_dark});
    }
    EXPECT_EQ(see_region(sun), Sight::empty_platen);
}

TEST_F(Judging, LightThatGrowsAndWandersSlowlyIsFollowed) {
    for (int levels = 0; levels <= 20; ++levels) {
        judge.add_frame(reader.with_noise(with_notched_sun(empty, levels)),
                        imaging::Refusal{Hint::place_hand});
    }
    for (int levels = 21; levels < 90; ++levels) {
        ASSERT_EQ(see_region(with_notched_sun(empty, levels)), Sight::empty_platen) << levels;
    }
    for (int pixels = 0; pixels < 40; ++pixels) {
        ASSERT_EQ(see_region(with_notched_sun(empty, 90, pixels / 640.0), 8), Sight::empty_platen) << pixels;
    }
}

TEST_F(Judging, AClosedHandThatSlidesInSlowlyOrStirsStaysAHand) {
    judge.add_frame(empty, imaging::Refusal{Hint::place_hand});
    ASSERT_EQ(see_region(with_notched_sun(empty), 150), Sight::empty_platen);
    Sight sight = Sight::unclear;
    for (int withdrawn_mm = 240; withdrawn_mm >= 0; withdrawn_mm -= 4) {
        sight = see_region(with_notched_sun(reader.picture(closed, static_cast<float>(withdrawn_mm))));
    }
    EXPECT_EQ(sight, Sight::hand);
    for (const float stir_mm : {0.5F, 0.F, 0.5F, 1.F}) {
        EXPECT_EQ(see_region(reader.picture(closed, stir_mm), 100), Sight::hand) << stir_mm;
    }
}

TEST_F(Judging, AUsableHandThatClosesAndKeepsStillIsNotLifted) {
    ASSERT_EQ(see_region(reader.picture(closed), 150), Sight::empty_platen);
    see_usable(hand);
    EXPECT_EQ(see_region(reader.picture(closed), 200), Sight::hand);
}

/// Runs a live camera's frames through the analyser, at 30 frames a second of a clock of its own.
class Lifting : public testing::TestWithParam<const char*> {
protected:
    /// Shows these pictures in turn. Returns the number of the first frame at which the platen counts as
    /// empty, or 0.
    int frames_until_lift(const std::vector<cv::Mat>& pictures, int frames, bool has_noise = true) {
        int first = 0;
        for (int i = 0; i < frames; ++i) {
            const cv::Mat& picture = pictures[i % pictures.size()];
            camera.frames.resize(camera.allocations.size());
            camera.frames.resize(camera.frames.size() + 8,
                                 camera.raw(has_noise ? reader.with_noise(picture) : picture));
            analyser.analyse_next_frame(imaging::five_fingers);
            now += std::chrono::microseconds(33'333);
            first = lift.add_frame(analyser.sight(), now) && first == 0 ? i + 1 : first;
        }
        return first;
    }

    [[nodiscard]] static cv::Mat plain(const cv::Scalar& colour) { return {fed_size, CV_8UC3, colour}; }

    drivers::SimulatedReader reader{{.frame = fed_size, .ppcm = 30}};
    cv::Mat empty = reader.empty_picture();
    cv::Mat hand = reader.picture({1, 1});
    ScriptedCamera camera{GetParam()};
    daemon::ReaderLease lease;
    daemon::FrameAnalyser analyser{camera, camera.calibrations, lease};
    daemon::LiftDetector lift;
    daemon::LiftDetector::TimePoint now;
};

TEST_P(Lifting, ADropoutIsNoLiftButThePlatenIsOneAtOnce) {
    cv::Mat no_signal = plain(cv::Scalar::all(32));
    cv::putText(no_signal, "NO SIGNAL", {340, 370}, cv::FONT_HERSHEY_SIMPLEX, 1.5, cv::Scalar::all(255), 3);
    EXPECT_EQ(frames_until_lift({hand}, 3), 0);
    for (const cv::Mat& dropout : {plain({}), plain(cv::Scalar::all(255)), plain({200, 0, 0}), no_signal}) {
        EXPECT_EQ(frames_until_lift({dropout}, 7, false), 0);
        EXPECT_EQ(frames_until_lift({hand}, 2), 0);
    }
    EXPECT_EQ(frames_until_lift({plain(cv::Scalar::all(128))}, 7), 0);
    EXPECT_EQ(frames_until_lift({hand}, 2), 0);
    EXPECT_EQ(frames_until_lift({empty}, 4), 3);
}

TEST_P(Lifting, APlatenThatLooksLikeADropoutTakesHalfASecond) {
    EXPECT_EQ(frames_until_lift({hand}, 2), 0);
    EXPECT_EQ(frames_until_lift({plain({})}, 20, false), 14);
}

TEST_P(Lifting, EveryOtherFrameMayBeUnlit) {
    EXPECT_EQ(frames_until_lift({hand, empty / 30}, 8), 0);
    EXPECT_EQ(frames_until_lift({plain({})}, 6, false), 0);
    EXPECT_EQ(frames_until_lift({hand, empty / 30}, 4), 0);
    EXPECT_EQ(frames_until_lift({empty, empty / 30}, 4), 3);
}

TEST_P(Lifting, APlatenInAWedgeOfSunIsNotSearchedForLong) {
    EXPECT_EQ(frames_until_lift({with_wedge(hand)}, 2), 0);
    EXPECT_EQ(frames_until_lift({with_wedge(empty)}, 12), 3);
    const auto searched = std::ranges::count(camera.decoded_whole, true);
    EXPECT_EQ(frames_until_lift({with_wedge(empty)}, 10), 1);
    EXPECT_EQ(std::ranges::count(camera.decoded_whole, true), searched);
}

TEST_P(Lifting, TheSampleOfSunIsAnEmptyPlaten) {
    SKIP_WITHOUT(shared("cases/sun/empty-wedge.jpg"));
    EXPECT_EQ(frames_until_lift({codecs::read_image(shared("cases/sun/empty-wedge.jpg"))}, 4), 3);
}

INSTANTIATE_TEST_SUITE_P(Formats, Lifting, testing::Values("GREY", "YUYV", "MJPG"));

}  // namespace
}  // namespace handspan::tests
