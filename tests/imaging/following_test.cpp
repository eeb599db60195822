#include <gmock/gmock.h>

#include "tests/support/outlines.h"
#include "tests/support/pictures.h"
#include "tests/support/resting_hand.h"

namespace handspan::imaging {
namespace {

using tests::later_frame;

class Following : public testing::Test {
protected:
    [[nodiscard]] cv::Mat frame_of(const drivers::DrawnHand& hand) {
        return reader.with_noise(reader.picture(hand));
    }

    drivers::SimulatedReader reader;
    drivers::DrawnHand drawn{1, 1};
    cv::Mat first = frame_of(drawn);
    Placement before = placement_in(first);
};

TEST_F(Following, StaysWithASearchThroughManyFrames) {
    for (int i = 1; i <= 8; ++i) {
        const cv::Mat frame = later_frame(first, {i, i % 2 * 2}, i);
        const std::optional<Placement> next = follow(frame, before, {});
        ASSERT_TRUE(next) << i;
        before = next.value_or(before);
        const HandShape searched = placement_in(frame).shape;
        EXPECT_LT(tests::distance_of_fingers_mm(before.shape, searched), 0.1) << i;
        EXPECT_LT(length_of(before.shape.webs[2] - searched.webs[2]), 1.5) << i;
    }
}

TEST_F(Following, LosesAHandThatMovesOrLeaves) {
    for (const cv::Point shift : {cv::Point(10, 0), {0, 10}, {-25, 0}, {0, 110}}) {
        EXPECT_FALSE(follow(later_frame(first, shift, 1), before, {})) << shift;
    }
    for (const float degrees : {2.0F, 10.0F}) {
        drivers::DrawnHand turned = drawn;
        turned.turn_finger(little_finger, -degrees);
        EXPECT_FALSE(follow(frame_of(turned), before, {})) << degrees;
    }
    EXPECT_FALSE(follow(reader.with_noise(reader.empty_picture()), before, {}));
    EXPECT_FALSE(follow(frame_of({2, 1}), before, {}));
    EXPECT_FALSE(follow(first.rowRange(0, first.rows - 1), before, {}));
}

TEST_F(Following, LosesAHandThatFadesSlowly) {
    std::optional<Placement> hand = before;
    for (int i = 1; i <= 7 && hand; ++i) {
        hand = follow(first * std::pow(0.85, i) + cv::Scalar::all(100 * (1 - std::pow(0.85, i))), *hand, {});
    }
    EXPECT_FALSE(hand);
}

TEST_F(Following, LeavesAFingerAtTheFramesEdgeToASearch) {
    const int tip = cvFloor(before.shape.fingers[middle_finger].tip.x);
    const cv::Mat close = first.colRange(tip - 12, first.cols);
    EXPECT_TRUE(follow(close, placement_in(close), {}));
    EXPECT_FALSE(follow(later_frame(close, {-6, 0}, 1), placement_in(close), {}));
}

TEST_F(Following, ReadsOnlyThePartThatItNames) {
    const cv::Mat frame = later_frame(first, {2, -2}, 1);
    for (const SkinPatternUse skin : {SkinPatternUse::none, SkinPatternUse::required}) {
        const Conditions conditions = {.skin_pattern = skin};
        const cv::Rect part = followed_part(before, conditions);
        EXPECT_LT(part.area(), frame.size().area());
        cv::Mat scrambled(frame.size(), frame.type());
        cv::RNG(1).fill(scrambled, cv::RNG::UNIFORM, 0, 256);
        frame(part).copyTo(scrambled(part));
        const std::optional<Placement> whole = follow(frame, before, conditions);
        const std::optional<Placement> partial = follow(scrambled, before, conditions);
        ASSERT_TRUE(whole && partial);
        const auto result_of = [](const Placement& hand) {
            const proto::View view = view_of(hand, {}, proto::ChainCode::eight_way);
            return std::tuple(hand.normalised.outline, view.quality, view.extended_data);
        };
        EXPECT_EQ(result_of(partial.value_or(before)), result_of(whole.value_or(before)));
    }
}

}  // namespace
}  // namespace handspan::imaging
