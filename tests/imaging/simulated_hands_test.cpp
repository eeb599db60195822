#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "tests/support/outlines.h"
#include "tests/support/pictures.h"

namespace handspan::imaging {
namespace {

using proto::ChainCode;
using tests::simulated_frame;

const drivers::SimulatedOptics no_distortion = {.distortion_percent = 0};
const float pixels_per_mm = no_distortion.ppcm / 10;

/// The mean distance in mm from the fingers' outline to the drawn hand's.
double error_mm(const Placement& placement, const drivers::DrawnHand& truth) {
    const auto [first, last] = placement.shape.finger_span();
    double sum = 0;
    for (int i = first; i < last; ++i) {
        sum += std::abs(truth.distance(drivers::SimulatedOptics().on_platen(placement.shape.outline[i])));
    }
    return sum / (last - first);
}

TEST(SimulatedHand, IsMeasuredToItsTrueDimensions) {
    drivers::SimulatedReader reader(no_distortion);
    for (std::uint32_t seed = 0; seed < 8; ++seed) {
        const drivers::DrawnHand truth(seed, 1);
        const HandShape hand = placement_in(reader.with_noise(reader.picture(truth))).shape;
        for (int i = thumb; i <= little_finger; ++i) {
            EXPECT_LT(cv::norm(no_distortion.on_platen(hand.fingers[i].tip) - truth.tip(i)), 0.5)
                << seed << i;
            const Vec middle = truth.middle(i) * pixels_per_mm + Vec(639.5F, 479.5F);
            EXPECT_NEAR(2 * distance_to(hand.outline, middle) / pixels_per_mm, truth.width(i), 0.15)
                << seed << i;
        }
    }
}

TEST(SimulatedHand, OutlineIsTrueToAFractionOfAPixel) {
    for (std::uint32_t seed = 0; seed < 8; ++seed) {
        EXPECT_LT(error_mm(placement_in(simulated_frame(seed)), {seed, 1}) * pixels_per_mm, 0.35) << seed;
    }
}

cv::Mat with_colour_alone(const cv::Mat& frame) {
    cv::Mat1f cover;
    tests::in_grey(frame).convertTo(cover, CV_32F, 1.0 / 40, -1.1);
    cv::Mat3b out(frame.size());
    out.forEach([&](cv::Vec3b& pixel, const int* at) {
        const float share = std::clamp(cover(at[0], at[1]), 0.0F, 1.0F);
        pixel = cv::Vec3f(128, 128, 128) + cv::Vec3f(-22, -8, 24) * share;
    });
    return out;
}

cv::Mat with_hard_shadow(const cv::Mat& frame) {
    cv::Mat out = frame.clone();
    out.rowRange(0, 400) *= 0.55;
    return out;
}

TEST(SimulatedHand, IsFoundOnEveryKindOfBackground) {
    const cv::Mat frame = simulated_frame(2);
    const std::map<std::string, cv::Mat> scenes = {{"grey", tests::in_grey(frame)},
                                                   {"backlit", ~tests::in_grey(frame)},
                                                   {"colour alone", with_colour_alone(frame)},
                                                   {"hard shadow", with_hard_shadow(frame)},
                                                   {"dim", frame * 0.25}};
    for (const auto& [name, scene] : scenes) {
        EXPECT_LT(error_mm(placement_in(scene), {2, 1}), 0.3) << name;
    }
}

TEST(SimulatedHand, PaleSkinIsFoundBesideABlackSleeve) {
    cv::Mat frame = 255 - tests::in_grey(simulated_frame(0)) * 0.25;
    cv::rectangle(frame, cv::Rect(1080, 250, 200, 400), 5, cv::FILLED);
    EXPECT_LT(error_mm(placement_in(frame), {0, 1}), 0.3);
}

TEST(SimulatedHand, ADarkRingDoesNotCutOffItsFinger) {
    cv::Mat frame = simulated_frame(1);
    const Finger finger = placement_in(frame).shape.fingers[ring_finger];
    const Vec centre = finger.tip - finger.axis * finger.length * 0.75F;
    const Vec across = Vec(finger.axis.y, -finger.axis.x) * finger.width * 0.55F;
    cv::line(frame, centre - across, centre + across, cv::Scalar::all(35), 14);
    EXPECT_LT(error_mm(placement_in(frame), {1, 1}), 0.2);
}

TEST(Normalisation, UndoesAnyTurnAndAMirror) {
    const cv::Mat frame = tests::in_grey(simulated_frame(3));
    const Placement upright = placement_in(frame);
    for (int degrees = 13; degrees < 360; degrees += 38) {
        EXPECT_LT(disagreement(placement_in(tests::turned(frame, degrees)), upright) / pixels_per_mm, 0.15)
            << degrees;
    }
    EXPECT_LT(disagreement(placement_in(tests::mirrored(frame)), upright) / pixels_per_mm, 0.15);
}

TEST(Normalisation, TheCutDoesNotDependOnHowMuchArmShows) {
    const cv::Mat frame = simulated_frame(3);
    EXPECT_LT(disagreement(placement_in(frame.colRange(0, 1060)), placement_in(frame)) / pixels_per_mm, 0.15);
}

TEST(Normalisation, NamesTheHandFromThumbAndSide) {
    const auto hand_in = [](const cv::Mat& frame, proto::ViewSide side) {
        return view_of(placement_in(frame), {.side = side}, ChainCode::eight_way).hand;
    };
    const cv::Mat frame = simulated_frame(4);
    EXPECT_EQ(hand_in(frame, proto::ViewSide::back), proto::Hand::right);
    EXPECT_EQ(hand_in(frame, proto::ViewSide::palm), proto::Hand::left);
    EXPECT_EQ(hand_in(tests::mirrored(frame), proto::ViewSide::back), proto::Hand::left);
}

TEST(Normalisation, ResamplesToTheResolutionThatTheRecordStates) {
    const Placement placement = placement_in(simulated_frame(5));
    const auto length_of_view = [](const proto::View& view) {
        return view.silhouette.front().x - std::ranges::min(view.silhouette, {}, &proto::Point::x).x;
    };
    const proto::View unknown = view_of(placement, {}, ChainCode::eight_way);
    EXPECT_EQ(unknown.resolution_ppcm, 0);
    EXPECT_EQ(unknown.start_x_mm, std::nullopt);
    for (const auto& [ppcm, stated] : {std::pair{10.4, 10}, {23.6, 24}, {510.0, 255}}) {
        const proto::View view = view_of(placement, {.ppcm = ppcm}, ChainCode::four_way);
        EXPECT_EQ(view.resolution_ppcm, stated);
        EXPECT_EQ(view.start_x_mm, std::nullopt);
        EXPECT_NEAR(length_of_view(view), length_of_view(unknown) * stated / ppcm, 1.5);
    }
}

TEST(Quality, FallsWithBlur) {
    const cv::Mat frame = simulated_frame(1);
    Quality before = placement_in(frame).quality;
    for (const double sigma : {2.5, 4.5, 7.0}) {
        cv::Mat blurred;
        cv::GaussianBlur(frame, blurred, {}, sigma);
        const Quality now = placement_in(blurred).quality;
        EXPECT_LT(now.sharpness, before.sharpness) << sigma;
        EXPECT_LT(now.overall, before.overall) << sigma;
        before = now;
    }
}

TEST(Quality, FallsWithNoise) {
    Quality before = {.overall = 101, .contrast = 101};
    for (const float levels : {1.0F, 5.0F, 12.0F, 25.0F}) {
        drivers::SimulatedReader reader({.noise_levels = levels});
        const Quality now = placement_in(reader.with_noise(reader.picture({1, 1}))).quality;
        EXPECT_LT(now.contrast, before.contrast) << levels;
        EXPECT_LT(now.overall, before.overall) << levels;
        before = now;
    }
}

cv::Mat with_spread(float spread) {
    drivers::SimulatedReader reader;
    return reader.with_noise(reader.picture({1, 1, spread}));
}

TEST(Quality, FallsAsTheFingersClose) {
    Quality before = placement_in(with_spread(1)).quality;
    // Half spread fingers match as well as fully spread ones, so until then only the separation falls.
    before.overall = 101;
    for (const float spread : {0.55F, 0.3F}) {
        const Quality now = placement_in(with_spread(spread)).quality;
        EXPECT_LT(now.separation, before.separation) << spread;
        EXPECT_LT(now.overall, before.overall) << spread;
        before = now;
    }
}

TEST(Quality, FallsWhenThePalmIsCutShort) {
    const cv::Mat frame = simulated_frame(1, 1, 75);
    EXPECT_LT(placement_in(frame.colRange(0, 1240)).quality.completeness, 95);
    EXPECT_EQ(placement_in(simulated_frame(1)).quality.completeness, 100);
}

TEST(Refusal, ClosedFingers) {
    EXPECT_EQ(verdict_of(analyse(with_spread(-0.3F))), "spread_fingers");
}

TEST(Refusal, ATipOrTheThumbOffTheFrame) {
    const cv::Mat frame = simulated_frame(1);
    const auto fingers = placement_in(frame).shape.fingers;
    for (const int depth : {4, 40, 120}) {
        EXPECT_EQ(
            verdict_of(analyse(frame.colRange(cvRound(fingers[middle_finger].tip.x) + depth, frame.cols))),
            "out_of_frame")
            << depth;
        EXPECT_EQ(verdict_of(analyse(frame.rowRange(0, cvRound(fingers[thumb].tip.y) - depth))),
                  "out_of_frame")
            << depth;
    }
}

TEST(Refusal, FramesWithoutAHand) {
    drivers::SimulatedReader reader;
    EXPECT_EQ(verdict_of(analyse(reader.with_noise(reader.empty_picture()))), "place_hand");
    EXPECT_EQ(verdict_of(analyse(cv::Mat1b(480, 640, std::uint8_t{0}))), "too_dark");
    EXPECT_EQ(verdict_of(analyse(cv::Mat3b(480, 640, {255, 255, 255}))), "too_bright");
    cv::Mat1b board(480, 640);
    board.forEach(
        [](std::uint8_t& pixel, const int* at) { pixel = (at[0] / 50 + at[1] / 50) % 2 * 200 + 20; });
    EXPECT_EQ(verdict_of(analyse(board)), "place_hand");
}

TEST(Refusal, RandomBlobsOfAnySize) {
    cv::RNG random(7);
    for (int i = 0; i < 300; ++i) {
        cv::Mat blobs(random.uniform(1, 24), random.uniform(1, 24), i % 2 == 0 ? CV_8UC1 : CV_8UC3);
        random.fill(blobs, cv::RNG::UNIFORM, 0, 256);
        cv::resize(blobs, blobs, {random.uniform(1, 500), random.uniform(1, 500)}, 0, 0, cv::INTER_CUBIC);
        EXPECT_NE(verdict_of(analyse(blobs)), "record") << i;
    }
}

}  // namespace
}  // namespace handspan::imaging
