#include <gmock/gmock.h>

#include "matching/gallery.h"
#include "tests/matching/templates.h"
#include "tests/support/camera_changes.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"

namespace handspan::matching {
namespace {

using namespace imaging;
using tests::simulated_frame;

Analysis with_pattern(const cv::Mat& frame) {
    return analyse(frame, {.skin_pattern = SkinPatternUse::required});
}

HandTemplate patterned(const cv::Mat& frame) {
    return measured(view_of(std::get<Placement>(with_pattern(frame)), {}, proto::ChainCode::eight_way));
}

/// The frame with the inside of its hand replaced by that of `fill`.
cv::Mat filled_with(const cv::Mat& frame, const cv::Mat& fill) {
    const Outline outline = placement_in(frame).shape.outline;
    cv::Mat1b inside(frame.size(), 0);
    cv::fillPoly(inside, std::vector<std::vector<cv::Point>>{{outline.begin(), outline.end()}}, 255);
    cv::Mat filled = frame.clone();
    fill.copyTo(filled, inside);
    return filled;
}

TEST(SkinPattern, IsOnlyTakenWhenAskedFor) {
    EXPECT_THAT(view_of(placement_in(simulated_frame(1)), {}, proto::ChainCode::eight_way).extended_data,
                testing::IsEmpty());
}

TEST(SkinPattern, AProbeWithoutOnePassesOnlyWhereNoneIsEnrolledOrWanted) {
    const HandTemplate with = patterned(simulated_frame(1));
    const HandTemplate without = simulated(1, 2);
    const Comparison refused = compare(with, without, *built_in_model());
    EXPECT_EQ(refused.score, 0);
    EXPECT_TRUE(refused.lacks_skin_pattern);
    for (const Comparison& by_outline : {compare(with, without, *built_in_model(), {.outline_only = true}),
                                         compare(without, with, *built_in_model())}) {
        EXPECT_FALSE(by_outline.skin_pattern);
        EXPECT_GT(by_outline.score, default_threshold);
    }
}

TEST(SkinPattern, DoesNotOverruleAnotherPersonsOutline) {
    const HandTemplate enrolled = patterned(simulated_frame(1));
    for (std::uint32_t seed = 2; seed <= 6; ++seed) {
        HandTemplate other = simulated(seed);
        other.skin_pattern = enrolled.skin_pattern;
        EXPECT_LT(score_of(enrolled, other), default_threshold) << seed;
    }
}

double pattern_score_of(const HandTemplate& a, const HandTemplate& b) {
    return skin_pattern_score(*a.skin_pattern, *b.skin_pattern, *built_in_model());
}

class SharedByAllPalms : public testing::TestWithParam<std::string_view> {
protected:
    static HandTemplate changed(std::uint32_t seed, std::uint32_t placement) {
        const auto photograph = tests::photograph_of(simulated_frame(seed, placement), seed);
        return patterned(tests::with_change(GetParam(), photograph.value_or(tests::Photograph())));
    }
};

TEST_P(SharedByAllPalms, IsNoEvidenceAndHidesNobody) {
    const HandTemplate enrolled = changed(1, 1);
    std::vector<double> pattern_scores;
    for (std::uint32_t seed = 2; seed <= 8; ++seed) {
        const HandTemplate stranger = changed(seed, 1);
        EXPECT_LT(score_of(enrolled, stranger), default_threshold) << seed;
        pattern_scores.push_back(pattern_score_of(enrolled, stranger));
    }
    // Henna leaves so few cells that one simulated stranger in a hundred reaches the threshold by pattern
    // alone.
    std::ranges::sort(pattern_scores, std::greater());
    EXPECT_LT(pattern_scores.at(GetParam() == "faded henna" ? 1 : 0), default_threshold);
    EXPECT_GT(score_of(enrolled, changed(1, 2)), default_threshold);
    EXPECT_GT(score_of(patterned(simulated_frame(1, 3)), enrolled), default_threshold);
}

INSTANTIATE_TEST_SUITE_P(SkinPattern, SharedByAllPalms,
                         testing::Values("stripes", "deep stripes", "slanted stripes", "faded henna",
                                         "out of focus by 2"));

// Earlier versions stored stripes along with the lines.
TEST(SkinPattern, StripesInStoredPatternsAreNoEvidence) {
    const auto striped = [](std::uint32_t seed, std::uint32_t placement) {
        HandTemplate hand = patterned(simulated_frame(seed, placement));
        proto::SkinPattern pattern = *hand.skin_pattern;
        for (int cell = 0; cell < proto::SkinPattern::cell_count; ++cell) {
            if (const int row = cell / proto::SkinPattern::side; row % 3 != 2) {
                pattern.set(row, cell % proto::SkinPattern::side, row % 3 * 6);
            }
        }
        hand.skin_pattern = std::make_shared<const proto::SkinPattern>(pattern);
        return hand;
    };
    for (std::uint32_t seed = 2; seed <= 4; ++seed) {
        EXPECT_LT(pattern_score_of(striped(1, 1), striped(seed, 1)), default_threshold) << seed;
    }
}

TEST(SkinPattern, IsAlignedOnAHandThatTurnsBeforeTheCamera) {
    const HandTemplate enrolled = patterned(simulated_frame(1));
    for (const char* change : {"sheared", "stretched along", "stretched across", "tilted along"}) {
        cv::Mat frame;
        cv::resize(simulated_frame(1, 2), frame, {800, 600}, 0, 0, cv::INTER_AREA);
        EXPECT_GT(pattern_score_of(enrolled, patterned(tests::with_change(change, {frame}))), 60) << change;
    }
}

TEST(SkinPattern, SurvivesTurnScaleMirrorAndGrey) {
    const HandTemplate enrolled = patterned(simulated_frame(1));
    const cv::Mat frame = simulated_frame(1, 2);
    cv::Mat smaller;
    cv::resize(frame, smaller, {}, 0.6, 0.55, cv::INTER_AREA);
    for (const cv::Mat& changed :
         {tests::turned(frame, 50), smaller, tests::mirrored(frame), tests::in_grey(frame)}) {
        HandTemplate probe = patterned(changed);
        probe.left = enrolled.left;
        const Comparison comparison = compare(enrolled, probe, *built_in_model());
        EXPECT_TRUE(comparison.skin_pattern);
        EXPECT_GT(comparison.score, 90);
    }
}

TEST(SkinPattern, ACutOutOrABacklitHandShowsNone) {
    const cv::Mat frame = simulated_frame(1);
    drivers::SimulatedReader reader;
    for (const cv::Scalar& card : {cv::Scalar(120, 160, 200), cv::Scalar::all(255)}) {
        EXPECT_EQ(verdict_of(with_pattern(
                      filled_with(frame, reader.with_noise(cv::Mat(frame.size(), frame.type(), card))))),
                  "show_skin");
    }
    cv::Mat backlit;
    cv::threshold(tests::in_grey(frame), backlit, 65, 220, cv::THRESH_BINARY_INV);
    cv::cvtColor(backlit + 12, backlit, cv::COLOR_GRAY2BGR);
    backlit = reader.with_noise(backlit);
    EXPECT_EQ(verdict_of(with_pattern(backlit)), "show_skin");
    EXPECT_FALSE(
        std::get<Placement>(analyse(backlit, {.skin_pattern = SkinPatternUse::if_visible})).skin_pattern);
}

TEST(SkinPattern, TheRightOutlineAroundAnotherPalmDoesNotMatch) {
    const HandTemplate enrolled = patterned(simulated_frame(1));
    for (std::uint32_t seed = 2; seed <= 9; ++seed) {
        HandTemplate forged = enrolled;
        forged.skin_pattern = patterned(simulated_frame(seed)).skin_pattern;
        EXPECT_LT(score_of(enrolled, forged), default_threshold) << seed;
    }
}

TEST(SkinPattern, GlareAndAPlasterAreMasked) {
    const cv::Mat frame = simulated_frame(1, 2);
    const HandShape shape = placement_in(frame).shape;
    const Vec palm =
        shape.webs[middle_finger] - shape.fingers[middle_finger].axis * shape.finger_length() * 0.5F;
    const double plain = patterned(frame).skin_pattern->visible_share();
    for (const cv::Scalar& colour : {cv::Scalar::all(255), cv::Scalar(230, 120, 60)}) {
        cv::Mat covered = frame.clone();
        cv::circle(covered, palm, 70, colour, cv::FILLED);
        const HandTemplate probe = patterned(covered);
        EXPECT_LT(probe.skin_pattern->visible_share(), plain - 0.07);
        EXPECT_GT(score_of(patterned(simulated_frame(1)), probe), 90);
    }
}

TEST(SkinPattern, AnEnrolmentKeepsItsMostTypicalOne) {
    std::array placements = {patterned(simulated_frame(2)), patterned(simulated_frame(1, 2)),
                             patterned(simulated_frame(1, 3))};
    EXPECT_NE(combined(placements).skin_pattern, placements[0].skin_pattern);
    EXPECT_NE(combined(placements).skin_pattern, nullptr);
}

TEST(SkinPattern, TellsApartSubjectsWithOneOutlineInASearch) {
    const HandTemplate own = patterned(simulated_frame(1));
    HandTemplate twin = own;
    twin.skin_pattern = patterned(simulated_frame(2)).skin_pattern;
    HandTemplate other = simulated(3);
    other.skin_pattern = twin.skin_pattern;
    Gallery gallery(built_in_model());
    gallery.add("twin", {twin});
    gallery.add("own", {own});
    gallery.add("without a pattern", {simulated(4)});
    // More than a shortlist holds.
    for (int i = 0; i < 600; ++i) {
        gallery.add(std::to_string(i), {other});
    }
    const Gallery::Search found = gallery.search({patterned(simulated_frame(1, 2))});
    EXPECT_EQ(found.subject, "own");
    EXPECT_TRUE(found.best.skin_pattern);
    EXPECT_TRUE(found.is_sure(default_threshold));
    EXPECT_EQ(gallery.search({patterned(simulated_frame(4, 2))}).subject, "without a pattern");
}

}  // namespace
}  // namespace handspan::matching
