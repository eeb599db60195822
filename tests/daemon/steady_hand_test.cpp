#include "daemon/reader/steady_hand.h"

#include <gtest/gtest.h>

namespace handspan::daemon {
namespace {

using imaging::Hint;
using imaging::Refusal;

imaging::Placement hand_at(float x, int quality = 50) {
    imaging::Placement placement = {.normalised = {imaging::Pose({})}, .quality = {.overall = quality}};
    placement.shape.fingers.fill({.tip = {x, 0}, .width = 100});
    return placement;
}

TEST(SteadyHands, GiveTheBestFrameOfTheRest) {
    SteadyHand hand(3);
    EXPECT_FALSE(hand.see(hand_at(50, 99)));
    EXPECT_FALSE(hand.see(hand_at(0, 60)));
    EXPECT_FALSE(hand.see(hand_at(1, 80)));
    EXPECT_EQ(hand.hint(), Hint::hold_still);
    EXPECT_EQ(hand.see(hand_at(2, 70)).value_or(hand_at(0, 0)).quality.overall, 80);
}

TEST(SteadyHands, DoNotDrift) {
    SteadyHand hand(3);
    for (int frame = 0; frame < 20; ++frame) {
        EXPECT_FALSE(hand.see(hand_at(static_cast<float>(frame) * 5)));
    }
}

TEST(SteadyHands, StartAgainAfterARefusal) {
    SteadyHand hand(2);
    EXPECT_FALSE(hand.see(hand_at(0)));
    EXPECT_FALSE(hand.see(Refusal{Hint::spread_fingers}));
    EXPECT_EQ(hand.hint(), Hint::spread_fingers);
    EXPECT_FALSE(hand.see(hand_at(0)));
    EXPECT_TRUE(hand.see(hand_at(0)));
}

TEST(SteadyHands, MayBeLitInEveryOtherFrame) {
    SteadyHand hand(2);
    EXPECT_FALSE(hand.see(hand_at(0)));
    EXPECT_FALSE(hand.see(Refusal{Hint::too_dark}));
    EXPECT_EQ(hand.hint(), Hint::hold_still);
    EXPECT_TRUE(hand.see(hand_at(0)));
    hand.see(Refusal{Hint::too_dark});
    hand.see(Refusal{Hint::too_dark});
    EXPECT_EQ(hand.hint(), Hint::too_dark);
}

}  // namespace
}  // namespace handspan::daemon
