#include <gmock/gmock.h>

#include "imaging/pipeline/advice.h"
#include "imaging/segment/margins.h"
#include "imaging/segment/segment.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"

namespace handspan::imaging {
namespace {

/// A simulated hand on which a test draws what gets in the way of real ones.
class Obstacles : public testing::Test {
protected:
    static constexpr float px_per_mm = 4.5F;

    [[nodiscard]] Vec on_axis(int finger, float depth_mm) const {
        return plain.fingers[finger].tip - plain.fingers[finger].axis * (depth_mm * px_per_mm);
    }

    /// The point of the outline between two fingers that lies `height_mm` above their web, on one finger's
    /// side.
    [[nodiscard]] Vec on_side(int web, int step, float height_mm) const {
        int i = plain.landmarks.webs[web];
        while (length_of(plain.outline[i] - plain.webs[web]) < height_mm * px_per_mm) {
            i += step;
        }
        return plain.outline[i];
    }

    void disc(Vec centre, float radius_mm, const cv::Scalar& colour) {
        cv::circle(frame, centre, cvRound(radius_mm * px_per_mm), colour, cv::FILLED, cv::LINE_AA);
    }

    /// Fills the lower part of a gap with skin, as if its fingers touched.
    void close_gap(int web, float height_mm) {
        const std::vector<cv::Point> corners = {on_side(web, -1, height_mm), on_side(web, 1, height_mm),
                                                on_side(web, 1, 1), on_side(web, -1, 1)};
        const cv::Scalar skin = frame.at<cv::Vec3b>(on_axis(web, 55));
        cv::fillConvexPoly(frame, corners, skin);
        cv::polylines(frame, corners, true, skin, 14);
    }

    /// The largest distance of the long fingers' outline from the one without the obstacle.
    [[nodiscard]] double worst_error_mm() const {
        const HandShape hand = placement_in(frame).shape;
        double worst = 0;
        for (int i = hand.landmarks.webs[0]; i < hand.finger_span().second; ++i) {
            worst = std::max(worst, distance_to(plain.outline, hand.outline[i]));
        }
        return worst / px_per_mm;
    }

    [[nodiscard]] double web_error_mm(int web) const {
        return length_of(placement_in(frame).shape.webs[web] - plain.webs[web]) / px_per_mm;
    }

    [[nodiscard]] std::string advice() const {
        const Analysis analysis = analyse(frame);
        const auto* refusal = std::get_if<Refusal>(&analysis);
        return refusal != nullptr ? advice_for(refusal->hint, refusal->fingers) : "a record";
    }

    cv::Mat frame = tests::simulated_frame(2);
    HandShape plain = placement_in(frame).shape;
};

TEST_F(Obstacles, APegAgainstAFingerStaysOutOfTheOutline) {
    const Vec outward = plain.thumbward(plain.fingers[index_finger].axis);
    disc(on_axis(index_finger, 50) + outward * (plain.fingers[index_finger].width / 2 + 3.5F * px_per_mm),
         4.5F, {40, 230, 240});
    EXPECT_LT(worst_error_mm(), 0.7);
}

TEST_F(Obstacles, ABrightPegInAGreyFrameStaysOutOfTheOutline) {
    const Vec outward = plain.thumbward(plain.fingers[index_finger].axis);
    disc(on_axis(index_finger, 50) + outward * (plain.fingers[index_finger].width / 2 + 3 * px_per_mm), 3.5F,
         cv::Scalar::all(250));
    frame = tests::in_grey(frame);
    // The peg stands out by 6.5 mm, and without colour only smoothness tells it from the finger.
    EXPECT_LT(worst_error_mm(), 1);
}

TEST_F(Obstacles, AGapIsFollowedPastARingThatTouchesTheNextFinger) {
    cv::line(frame, on_side(2, -1, 20), on_side(2, 1, 20), cv::Scalar::all(190), 16);
    EXPECT_LT(web_error_mm(2), 1.5);
}

TEST_F(Obstacles, AGapIsFollowedAlongTheDarkLineBetweenTouchingFingers) {
    close_gap(2, 16);
    cv::line(frame, (on_side(2, -1, 20) + on_side(2, 1, 20)) / 2, plain.webs[2], {25, 30, 45}, 2,
             cv::LINE_AA);
    EXPECT_LT(web_error_mm(2), 1.5);
}

TEST_F(Obstacles, AWebThatCannotBeSeenGetsAHintThatNamesItsFingers) {
    close_gap(2, 30);
    EXPECT_EQ(advice(), "Spread your middle finger and ring finger apart.");
}

TEST_F(Obstacles, AFingerGoesOnBeyondAPlaster) {
    const Finger& finger = plain.fingers[index_finger];
    const Vec side = plain.thumbward(finger.axis) * (finger.width * 0.52F);
    const std::vector<cv::Point> corners = {
        on_axis(index_finger, 14) + side, on_axis(index_finger, 32) + side, on_axis(index_finger, 32) - side,
        on_axis(index_finger, 14) - side};
    cv::fillConvexPoly(frame, corners, {130, 40, 0});
    EXPECT_LT(length_of(placement_in(frame).shape.fingers[index_finger].tip - finger.tip) / px_per_mm, 1);
}

TEST_F(Obstacles, ACoinAtAFingertipGetsAHintThatNamesTheFinger) {
    disc(on_axis(ring_finger, -9), 9.5F, frame.at<cv::Vec3b>(on_axis(ring_finger, 30)));
    EXPECT_THAT(advice(), testing::StartsWith("Your ring finger cannot be seen clearly."));
}

TEST_F(Obstacles, AFingertipUnderAnObjectGetsAHintThatNamesTheFinger) {
    const Vec side = plain.thumbward(plain.fingers[ring_finger].axis) * (13 * px_per_mm);
    cv::line(frame, on_axis(ring_finger, 6) + side, on_axis(ring_finger, 6) - side, cv::Scalar::all(20),
             cvRound(18 * px_per_mm));
    EXPECT_THAT(advice(), testing::StartsWith("Your ring finger cannot be seen clearly."));
}

TEST_F(Obstacles, TheStripesOfAClothAreNoMarginAndNoFlicker) {
    const cv::Mat1b is_cloth = tests::in_grey(frame) < 60;
    for (const int period : {16, 220}) {
        cv::Mat cloth = frame.clone();
        for (int y = 0; y < cloth.rows; y += period) {
            cloth.rowRange(y, std::min(y + period / 2, cloth.rows)).setTo(cv::Scalar::all(200));
        }
        cv::Mat scene = frame.clone();
        cloth.copyTo(scene, is_cloth);
        EXPECT_EQ(inside_margins(scene), cv::Rect({}, scene.size())) << period;
        Observer nobody;
        const Segmentation found = segment(scene, {{}, scene.size()}, five_fingers, nullptr, nobody);
        EXPECT_TRUE(found.hand && !found.has_bands) << period;
    }
}

TEST_F(Obstacles, AMovingFingerGetsAHintThatNamesIt) {
    cv::Mat blurred;
    cv::GaussianBlur(frame, blurred, {}, 5);
    cv::Mat1b moving(frame.size(), 0);
    cv::line(moving, on_axis(little_finger, 0), on_axis(little_finger, 45), 255, cvRound(23 * px_per_mm));
    blurred.copyTo(frame, moving);
    EXPECT_EQ(advice(), "Hold your little finger still.");
}

TEST_F(Obstacles, ColourNoiseIsNoObject) {
    drivers::SimulatedReader reader({.noise_levels = 15});
    frame = reader.with_noise(reader.picture({2, 1}));
    EXPECT_LT(worst_error_mm(), 1);
}

TEST_F(Obstacles, TwoHandsGetAHint) {
    cv::vconcat(frame, tests::simulated_frame(3), frame);
    EXPECT_EQ(verdict_of(analyse(frame)), "one_hand");
}

TEST_F(Obstacles, AScannersMarginsAreIgnored) {
    for (const int top : {0, 90}) {
        cv::Mat framed;
        cv::copyMakeBorder(frame, framed, top, 120, 0, 100, cv::BORDER_CONSTANT, cv::Scalar::all(255));
        const Vec tip = placement_in(framed).shape.fingers[middle_finger].tip - Vec(cv::Point(0, top));
        EXPECT_LT(length_of(tip - plain.fingers[middle_finger].tip) / px_per_mm, 0.3) << top;
    }
}

}  // namespace
}  // namespace handspan::imaging
