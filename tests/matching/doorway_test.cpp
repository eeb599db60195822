// Simulated hands under the light and the ink of a real doorway.
#include <gmock/gmock.h>

#include "imaging/frame/channels.h"
#include "imaging/segment/segment.h"
#include "matching/hand_encoder.h"
#include "matching/training/spoiling.h"
#include "tests/matching/templates.h"
#include "tests/support/light_changes.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"

namespace handspan::matching {
namespace {

using imaging::Vec;

/// "match", "no match", or the hint that refuses `changed`.
std::string outcome_of(const cv::Mat& changed, const cv::Mat& plain,
                       imaging::SkinPatternUse use = imaging::SkinPatternUse::none) {
    const auto encoded = encode_hand(changed, {.side = proto::ViewSide::back}, use);
    if (const auto* refusal = std::get_if<imaging::Refusal>(&encoded)) {
        return std::string(text_of(refusal->hint).name);
    }
    const double score = score_of(measured(std::get<EncodedHand>(encode_hand(plain, {}, use)).view),
                                  measured(std::get<EncodedHand>(encoded).view));
    return score >= default_threshold ? "match" : "no match";
}

TEST(Doorway, ShadeLampsAndInkMatchAndSunNeverMismatches) {
    for (std::uint32_t seed = 1; seed <= 3; ++seed) {
        const auto photograph =
            tests::photograph_of(tests::simulated_frame(seed), seed).value_or(tests::Photograph());
        for (const auto& [name, apply] : tests::light_changes()) {
            for (const auto use : {imaging::SkinPatternUse::none, imaging::SkinPatternUse::required}) {
                const std::string outcome = outcome_of(apply(photograph), photograph.pixels, use);
                EXPECT_TRUE(name.find("sun") != std::string_view::npos ? outcome != "no match"
                                                                       : outcome == "match")
                    << name << " " << seed << ": " << outcome;
            }
        }
    }
}

TEST(Doorway, TipsThatTheSunBurnsOutGetAHint) {
    const cv::Mat plain = ~tests::in_grey(tests::simulated_frame(2));
    const imaging::Finger middle = imaging::placement_in(plain).shape.fingers[imaging::middle_finger];
    const cv::Mat burnt = lit(imaging::in_colour(plain), [&](Vec pixel) {
        return cv::Vec3f::all(
            1 + 20 * std::clamp(0.45F + (pixel - middle.tip).dot(middle.axis) / middle.length, 0.F, 1.F));
    });
    EXPECT_THAT(outcome_of(burnt, plain), testing::Not(testing::AnyOf("match", "no match", "place_hand")));
}

TEST(Doorway, PatchesOfSunAreNoHand) {
    drivers::SimulatedReader reader;
    const cv::Mat empty = reader.with_noise(reader.empty_picture());
    const std::array<std::function<bool(Vec)>, 3> patches = {
        [](Vec pixel) { return pixel.x + pixel.y / 2 < 600; },
        [](Vec pixel) { return std::abs(pixel.x - pixel.y - 100) < 200 && std::abs(pixel.y - 450) < 250; },
        [](Vec pixel) { return imaging::length_of(pixel - Vec(700, 400)) < 230; }};
    for (const auto& is_lit : patches) {
        const cv::Mat frame = lit(
            empty, [&](Vec pixel) { return is_lit(pixel) ? cv::Vec3f(2.5F, 2.8F, 3) : cv::Vec3f::all(1); });
        EXPECT_EQ(verdict_of(imaging::analyse(frame)), "place_hand");
    }
}

TEST(Doorway, AGloveOfAnyColourGivesTheBareHandsOutline) {
    const cv::Mat plain = tests::simulated_frame(2);
    const cv::Mat1b is_hand = tests::in_grey(plain) > 75;
    for (const auto& [glove, table] :
         {std::pair(cv::Scalar(200, 120, 40), cv::Scalar(60, 110, 170)), {{70, 150, 70}, {150, 130, 150}}}) {
        cv::Mat frame(plain.size(), CV_8UC3, table);
        frame.setTo(glove, is_hand);
        cv::GaussianBlur(frame, frame, {}, 1);
        EXPECT_EQ(outcome_of(drivers::SimulatedReader().with_noise(frame), plain), "match") << glove;
    }
}

TEST(Doorway, FingersThatAreBentFarGetAHint) {
    const cv::Mat plain = tests::simulated_frame(1);
    const imaging::Finger middle = imaging::placement_in(plain).shape.fingers[imaging::middle_finger];
    const int base = cvRound(middle.tip.x + middle.length);
    cv::Mat bent = plain.clone();
    cv::Mat fingers = bent.colRange(base / 2, base);
    cv::resize(plain.colRange(0, base), fingers, fingers.size(), 0, 0, cv::INTER_AREA);
    cv::resize(plain.colRange(0, 8), bent.colRange(0, base / 2), {base / 2, plain.rows});
    EXPECT_EQ(outcome_of(bent, plain), "flatten_hand");
}

TEST(Doorway, AFingerNearAScannersMarginIsInView) {
    const cv::Mat plain = tests::simulated_frame(1);
    const Vec tip = imaging::placement_in(plain).shape.fingers[imaging::middle_finger].tip;
    cv::Mat framed;
    cv::copyMakeBorder(plain.colRange(cvRound(tip.x) - 8, plain.cols).clone(), framed, 70, 70, 70, 0,
                       cv::BORDER_CONSTANT, cv::Scalar::all(255));
    EXPECT_EQ(outcome_of(framed, plain), "match");
}

TEST(Doorway, ASilhouetteAndASimulatedHandCountAsBacks) {
    for (std::uint32_t seed = 0; seed < 10; ++seed) {
        const cv::Mat frame = tests::simulated_frame(seed);
        for (const cv::Mat& picture : {frame, tests::in_grey(frame), cv::Mat(tests::in_grey(frame) > 75),
                                       cv::Mat(tests::in_grey(frame) < 75)}) {
            EXPECT_EQ(
                std::get<EncodedHand>(encode_hand(picture, {}, imaging::SkinPatternUse::none)).view.side,
                proto::ViewSide::back)
                << seed;
        }
    }
}

TEST(Doorway, TheEmptyPlatenShowsAHandThatNoOtherCueDoes) {
    const drivers::SimulatedReader reader;
    // The hand is lighter than some bands of this platen, and darker than the others.
    const auto with_bands = [](const cv::Mat& frame) {
        cv::Mat1b grey = tests::in_grey(frame);
        grey.forEach([](std::uint8_t& level, const int* at) {
            const double cover = std::clamp((level - 55) / 40.0, 0.0, 1.0);
            level =
                cv::saturate_cast<std::uint8_t>(std::lerp(at[1] / 150 % 2 == 0 ? 60.0 : 230.0, 125.0, cover));
        });
        return grey;
    };
    const cv::Mat frame = with_bands(reader.picture({1, 1}));
    const imaging::KnownPlaten platen = {45, [&] { return with_bands(reader.empty_picture()); }};
    imaging::Observer nobody;
    const auto found = segment(frame, {{}, frame.size()}, imaging::five_fingers, &platen, nobody).hand;
    ASSERT_TRUE(found);
    const imaging::HandShape truth = imaging::placement_in(reader.picture({1, 1})).shape;
    EXPECT_LT(imaging::length_of(found.value_or(imaging::HandShape()).fingers[2].tip - truth.fingers[2].tip),
              6);
}

}  // namespace
}  // namespace handspan::matching
