#include <gtest/gtest.h>

#include "daemon/capture/steady_hand_detector.h"

namespace handspan::daemon {
namespace {

using imaging::Hint;
using imaging::Refusal;

imaging::Placement hand_at(float x, int quality = 50) {
    imaging::Placement placement = {.normalised = {imaging::Pose({})}, .quality = {.overall = quality}};
    placement.shape.fingers.fill({.tip = {x, 0}, .width = 100});
    return placement;
}

TEST(SteadyHandDetector, PicksTheBestOfTheStillFrames) {
    SteadyHandDetector hand(3);
    EXPECT_FALSE(hand.add_frame(hand_at(50, 99)));
    EXPECT_FALSE(hand.add_frame(hand_at(0, 60)));
    EXPECT_FALSE(hand.add_frame(hand_at(1, 80)));
    EXPECT_EQ(hand.hint(), Hint::hold_still);
    EXPECT_EQ(hand.add_frame(hand_at(2, 70)).value_or(hand_at(0, 0)).quality.overall, 80);
}

TEST(SteadyHandDetector, RejectsASlowDrift) {
    SteadyHandDetector hand(3);
    for (int frame = 0; frame < 20; ++frame) {
        EXPECT_FALSE(hand.add_frame(hand_at(static_cast<float>(frame) * 5)));
    }
}

TEST(SteadyHandDetector, StartsAgainAfterARefusal) {
    SteadyHandDetector hand(2);
    EXPECT_FALSE(hand.add_frame(hand_at(0)));
    EXPECT_FALSE(hand.add_frame(Refusal{Hint::spread_fingers}));
    EXPECT_EQ(hand.hint(), Hint::spread_fingers);
    EXPECT_FALSE(hand.add_frame(hand_at(0)));
    EXPECT_TRUE(hand.add_frame(hand_at(0)));
}

TEST(SteadyHandDetector, KeepsTheHintOfARefusedRestUntilTheHandMoves) {
    SteadyHandDetector hand(2);
    hand.add_frame(hand_at(0));
    ASSERT_TRUE(hand.add_frame(hand_at(0)));
    hand.refuse_rest(Hint::spread_fingers);
    EXPECT_FALSE(hand.add_frame(hand_at(1)));
    EXPECT_EQ(hand.hint(), Hint::spread_fingers);
    EXPECT_FALSE(hand.add_frame(hand_at(50)));
    EXPECT_EQ(hand.hint(), Hint::hold_still);
    EXPECT_TRUE(hand.add_frame(hand_at(50)));
}

TEST(SteadyHandDetector, IgnoresASingleUnlitFrame) {
    SteadyHandDetector hand(2);
    EXPECT_FALSE(hand.add_frame(hand_at(0)));
    EXPECT_FALSE(hand.add_frame(Refusal{Hint::too_dark}));
    EXPECT_EQ(hand.hint(), Hint::hold_still);
    EXPECT_TRUE(hand.add_frame(hand_at(0)));
    hand.add_frame(Refusal{Hint::too_dark});
    hand.add_frame(Refusal{Hint::too_dark});
    EXPECT_EQ(hand.hint(), Hint::too_dark);
}

}  // namespace
}  // namespace handspan::daemon
