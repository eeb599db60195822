#include <fmt/format.h>
#include <gmock/gmock.h>

#include <boost/json/parse.hpp>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <map>
#include <string>

#include "tests/support/process.h"
#include "tests/support/real_hands.h"

namespace handspan::tests {
namespace {

void expect_at_most(const json::value& figures, const char* rate, double limit) {
    EXPECT_GT(figures.at("genuine_pairs").to_number<int>(), 0) << rate;
    EXPECT_GT(figures.at("impostor_pairs").to_number<int>(), 0) << rate;
    EXPECT_LE(figures.at(rate).to_number<double>(), limit) << rate << " in " << figures;
}

TEST(ResearchData, CrossValidatedErrorRatesStayWithinTheirLimits) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    GTEST_SKIP() << "training on 773 images takes too long under a sanitizer";
#endif
    SKIP_WITHOUT(shared("data/pegs"));
    const Scratch scratch;
    const CommandResult result = shell(
        fmt::format("HANDSPAN='{}' '{}' {} --cross-validate --json -o {}", program("handspan"),
                    project("scripts/train-model").string(), shared("data").string(), scratch / "model"));
    ASSERT_EQ(result.status, 0) << result.err;
    const json::array sets = json::parse(result.out).at("manifests").as_array();
    ASSERT_EQ(sets.size(), 4);

    const json::value& pegs = sets[0].at("cross_validation");
    expect_at_most(pegs, "false_match_rate", 0.001);
    expect_at_most(pegs.at("enrolments"), "false_match_rate", 0.0014);
    expect_at_most(pegs.at("enrolments"), "false_reject_rate", 0);
    expect_at_most(pegs.at("same_sitting"), "eer", 0.001);
    expect_at_most(pegs.at("other_sittings"), "eer", 0.011);
    expect_at_most(pegs, "false_reject_rate", 0.014);
    expect_at_most(pegs, "failure_to_acquire_rate", 0);

    const json::value& moving = sets[1].at("cross_validation");
    expect_at_most(moving, "false_match_rate", 0.0014);
    expect_at_most(moving, "eer", 0.01);
    expect_at_most(moving, "failure_to_acquire_rate", 0.5);
    expect_at_most(moving.at("without_lowest_quality"), "false_reject_rate",
                   moving.at("false_reject_rate").to_number<double>() / 2);

    const json::value& scans = sets[2].at("cross_validation");
    expect_at_most(scans, "false_match_rate", 0.0027);
    expect_at_most(scans, "eer", 0.022);
    expect_at_most(scans, "failure_to_acquire_rate", 0);

    expect_at_most(sets[3].at("cross_validation"), "false_match_rate", 0);
}

class HardCases : public testing::Test {
protected:
    void SetUp() override { SKIP_WITHOUT(shared("cases")); }

    [[nodiscard]] JsonResult encode(const std::string& image, const std::string& record,
                                    const std::string& flags) const {
        return handspan_json(
            fmt::format("encode {} -o {} {}", shared("cases/" + image).string(), scratch / record, flags));
    }

    /// "match", "no match", or the hint that refuses `changed`, followed by its fingers.
    [[nodiscard]] std::string verdict(const std::string& changed, const std::string& plain,
                                      const std::string& flags = "--ppcm 24") const {
        EXPECT_EQ(encode(plain, "plain.bir", flags).status, 0) << plain;
        const auto [status, report] = encode(changed, "changed.bir", flags);
        if (status != 0) {
            const json::value* fingers = report.if_contains("hint_fingers");
            return "hint " + proto::text_at(report, "hint") +
                   (fingers != nullptr ? " " + proto::to_json_text(*fingers) : "");
        }
        const JsonResult compared =
            handspan_json("compare " + scratch / "plain.bir " + scratch / "changed.bir");
        return compared.status == 0 ? "match" : "no match: " + proto::to_json_text(compared.report);
    }

    static auto is_match_or(const std::string& hint) { return testing::MatchesRegex("match|hint " + hint); }

    Scratch scratch;
    std::string scan = "--ppcm 24 --side palm";
};

TEST_F(HardCases, LongerNailsMatch) {
    EXPECT_EQ(verdict("nails/nails-2mm.jpg", "nails/plain.jpg"), "match");
    EXPECT_EQ(verdict("nails/nails-4mm.jpg", "nails/plain.jpg"), "match");
}

TEST_F(HardCases, APlasterMatchesOrItsFingerIsNamed) {
    for (const char* image : {"plaster/plaster.jpg", "plaster/plaster.png"}) {
        EXPECT_THAT(verdict(image, "plaster/plain.jpg"), is_match_or("[a-z_]+ .+")) << image;
    }
}

TEST_F(HardCases, ARingThatTouchesTheNextFingerMatches) {
    EXPECT_EQ(verdict("spoiled/white-ring.jpg", "spoiled/white.jpg"), "match");
}

TEST_F(HardCases, GlareCoinsPolishAndAnOpenLidMatchOrGetAHint) {
    EXPECT_THAT(verdict("spoiled/white-glare.jpg", "spoiled/white.jpg"), is_match_or(".+"));
    EXPECT_THAT(verdict("spoiled/grey-polish.png", "spoiled/grey.jpg"), is_match_or(".+"));
    for (const char* image :
         {"spoiled/scan-glare.jpg", "spoiled/scan-coin.png", "spoiled/scan-lid-open.jpg"}) {
        EXPECT_THAT(verdict(image, "spoiled/scan.jpg", scan), is_match_or(".+")) << image;
    }
}

TEST_F(HardCases, DimSkinMatchesOrGetsAHintAboutTheLight) {
    EXPECT_THAT(verdict("dim/dark.jpg", "dim/plain.jpg", scan), is_match_or("too_dark"));
}

TEST_F(HardCases, AScannersBorderMatches) {
    EXPECT_EQ(verdict("border/border.jpg", "border/plain.jpg", scan), "match");
}

TEST_F(HardCases, HennaAndBallpointMatch) {
    EXPECT_EQ(verdict("henna/fresh.jpg", "henna/plain.jpg"), "match");
    EXPECT_EQ(verdict("henna/fresh.jpg", "henna/plain.jpg", "--skin-pattern"), "match");
    EXPECT_EQ(verdict("henna/ballpoint.jpg", "henna/plain.jpg", "--skin-pattern"), "match");
    EXPECT_EQ(verdict("henna/dark-tips.jpg", "../data/pegs/008_1.jpg", ""), "match");
}

TEST_F(HardCases, StripesShadeAndABlueLampMatch) {
    for (const char* flags : {"", "--skin-pattern"}) {
        EXPECT_EQ(verdict("stripes/rejected.jpg", "stripes/plain.jpg", flags), "match") << flags;
        EXPECT_THAT(verdict("light/half-shade.jpg", "light/plain.jpg", flags), is_match_or(".+")) << flags;
        EXPECT_THAT(verdict("light/blue.jpg", "light/plain.jpg", flags), is_match_or(".+")) << flags;
    }
}

TEST_F(HardCases, TipsThatTheSunBurnsOutGetAHint) {
    EXPECT_THAT(verdict("sun/burnt-tips.jpg", "sun/plain.jpg"), testing::StartsWith("hint "));
}

TEST_F(HardCases, AWedgeOfSunIsNoHand) {
    EXPECT_EQ(proto::text_at(encode("sun/empty-wedge.jpg", "sun.bir", "").report, "hint"), "place_hand");
}

TEST_F(HardCases, APalmIsNamedWithoutItsSide) {
    const auto [status, report] = encode("../data/hands/white/0007882.jpg", "palm.bir", "");
    ASSERT_EQ(status, 0);
    EXPECT_EQ(report.at("hand"),
              encode("../data/hands/white/0007882.jpg", "palm.bir", "--side palm").report.at("hand"));
    EXPECT_NE(report.at("hand"),
              encode("../data/hands/white/0007882.jpg", "palm.bir", "--side back").report.at("hand"));
}

TEST_F(HardCases, TwoHandsGetAHint) {
    EXPECT_EQ(proto::text_at(encode("two-hands/two.jpg", "two.bir", "").report, "hint"), "one_hand");
}

TEST_F(HardCases, TouchingFingersMatchOrAreToBeSpread) {
    EXPECT_THAT(verdict("../data/hands/grey/0044.jpg", "../data/hands/grey/0040.jpg"),
                is_match_or("spread_fingers.*"));
}

// A web that ends early moves by many millimetres, and the hand then fails to match its other photograph.
TEST_F(HardCases, AGapIsFollowedPastAPegOrAPinch) {
    EXPECT_EQ(verdict("../data/pegs/007_3.jpg", "../data/pegs/007_1.jpg", "--side palm"), "match");
    EXPECT_EQ(verdict("../data/pegs/087_1.jpg", "../data/pegs/087_2.jpg", "--side palm"), "match");
    EXPECT_EQ(verdict("../data/pegs/119_4.jpg", "../data/pegs/119_1.jpg", "--side palm"), "match");
}

TEST_F(HardCases, EveryRecordOfAMovingHandIsUsableAndOfTheRightHand) {
    const auto rows = csv_rows(shared("data/moving/manifest.csv"));
    std::map<std::string, std::string> images_by_side;
    std::map<std::string, std::string> hand_of_image;
    for (const auto& row : rows) {
        const std::string image = shared("data/moving/" + row[0]);
        images_by_side[row[3]] += " " + image;
        hand_of_image[image] = row[2];
    }
    std::size_t records = 0;
    for (const auto& [side, images] : images_by_side) {
        const JsonResult batch =
            handspan_json(fmt::format("encode{} --side {} -o {}", images, side, scratch / side));
        for (const json::value& result : batch.report.at("results").as_array()) {
            const json::object& report = result.as_object();
            if (report.contains("output")) {
                const std::string image = proto::text_at(report, "image");
                EXPECT_EQ(proto::text_at(report, "hand"), hand_of_image.at(image)) << image;
                EXPECT_EQ(
                    run_handspan(fmt::format("compare {0} {0}", proto::text_at(report, "output"))).status, 0)
                    << image;
                ++records;
            }
        }
    }
    EXPECT_GT(records, rows.size() * 2 / 5);
}

}  // namespace
}  // namespace handspan::tests
