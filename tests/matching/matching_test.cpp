#include <gmock/gmock.h>

#include "matching/error_rates.h"
#include "matching/gallery.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"
#include "tests/support/records.h"

namespace handspan::matching {
namespace {

using drivers::DrawnHand;
using proto::ChainCode;
using tests::outline_of;

/// Far beyond what two real placements reach.
constexpr double as_good_as_same = 90;

HandTemplate measured(const proto::View& view) {
    return templates_in(write_record_file({{view}}, proto::Wrapper::none)).at(0);
}

HandTemplate simulated(std::uint32_t seed, std::uint32_t placement = 1) {
    return measured(tests::simulated_view(seed, placement));
}

TEST(Matcher, AcceptsOwnPlacementsAndRejectsOtherHands) {
    for (std::uint32_t seed = 1; seed <= 15; ++seed) {
        const HandTemplate own = simulated(seed);
        EXPECT_GT(compare(own, simulated(seed, 2)).score, as_good_as_same) << seed;
        EXPECT_LT(compare(own, simulated(seed + 1)).score, default_threshold) << seed;
        EXPECT_EQ(compare(own, simulated(seed + 1)).score, compare(simulated(seed + 1), own).score);
    }
}

TEST(Matcher, APictureGivesWhatTheTrueOutlineDoes) {
    const proto::View view =
        view_of(placement_in(tests::simulated_frame(3)), {.ppcm = 45}, ChainCode::eight_way);
    EXPECT_GT(compare(measured(view), simulated(3, 2)).score, as_good_as_same);
}

/// The drawn fingers turn about a point at their webs and real ones 16 mm lower, which costs some score here.
TEST(Matcher, NarrowAndWideSpreadsMatch) {
    for (const std::uint32_t seed : {1, 2, 3}) {
        const HandTemplate narrow = measured(tests::view_of(outline_of({seed, 1, 0.7F})));
        EXPECT_GT(compare(narrow, measured(tests::view_of(outline_of({seed, 1, 1.5F})))).score,
                  default_threshold + 15);
    }
}

TEST(Matcher, ChainCodeAndResolutionHardlyCount) {
    const Outline outline = outline_of({4, 1});
    const HandTemplate fine = measured(tests::view_of(outline, 100));
    for (const ChainCode code : {ChainCode::eight_way, ChainCode::four_way}) {
        for (const double ppcm : {12.0, 23.6, 45.0, 200.0}) {
            const HandTemplate other = measured(tests::view_of(outline, ppcm, code));
            EXPECT_GT(compare(fine, other).score, as_good_as_same) << ppcm;
            EXPECT_NEAR(fine.widths[1], other.widths[1], 15) << ppcm;
        }
    }
}

TEST(Matcher, WithoutAResolutionOnlyShapeCounts) {
    proto::View view = tests::simulated_view(1);
    const HandTemplate own = measured(view);
    view.resolution_ppcm = 30;
    EXPECT_LT(compare(own, measured(view)).score, default_threshold);
    EXPECT_FALSE(compare(own, measured(view)).shape_only);
    view.resolution_ppcm = 0;
    EXPECT_GT(compare(own, measured(view)).score, as_good_as_same);
    EXPECT_TRUE(compare(own, measured(view)).shape_only);
    EXPECT_LT(compare(simulated(2), measured(view)).score, default_threshold);
}

TEST(Matcher, RingsAreTolerated) {
    const DrawnHand hand(5, 1);
    Outline outline = outline_of(hand);
    for (const int finger : {index_finger, ring_finger}) {
        const Vec axis = unit(hand.tip(finger) - hand.middle(finger));
        const Vec centre = hand.middle(finger) - axis * 20;
        for (Vec& point : outline) {
            const float aside = cross(axis, point - centre);
            if (std::abs((point - centre).dot(axis)) < 3 && std::abs(aside) < 11.5F) {
                point += Vec(-axis.y, axis.x) * std::copysign(1.5F, aside);
            }
        }
        const double score = compare(simulated(5, 2), measured(tests::view_of(outline))).score;
        EXPECT_GT(score, as_good_as_same);
        EXPECT_LT(score, compare(simulated(5, 2), simulated(5, 1)).score);
    }
}

TEST(Matcher, EachHandOfARecordCountsOnItsOwn) {
    proto::View left = tests::simulated_view(2);
    left.hand = proto::Hand::left;
    const Templates both =
        templates_in(write_record_file({{tests::simulated_view(1), left}}, proto::Wrapper::tlv));
    EXPECT_GT(compare(both, {simulated(1, 2)}).score, as_good_as_same);
    EXPECT_GT(compare(both, {measured(left)}).score, as_good_as_same);
    EXPECT_LT(compare(both, {simulated(2)}).score, default_threshold);
    EXPECT_EQ(compare(simulated(2), measured(left)).score, 0);
}

TEST(Matcher, RecordsWithoutAHandAreRefused) {
    const proto::View square = {.silhouette = {{0, 0}, {-1, 0}, {-1, -1}, {0, -1}, {0, 0}}};
    Bytes cut = tests::simulated_record(1);
    cut.pop_back();
    EXPECT_THROW(measured(square), UnusableRecord);
    EXPECT_THROW(templates_in(cut), UnusableRecord);
    EXPECT_THROW(templates_in({}), UnusableRecord);
}

TEST(Gallery, FindsTheBestTwoAsComparingEachWould) {
    Gallery gallery;
    std::vector<double> scores;
    HandTemplate probe = simulated(17, 2);
    probe.thickness = 2500;
    for (std::uint32_t seed = 1; seed <= 40; ++seed) {
        HandTemplate hand = simulated(seed);
        hand.has_size = static_cast<HandTemplate::Length>(seed % 2);
        hand.thickness = static_cast<HandTemplate::Length>(seed % 3 * 1250);
        gallery.add(std::to_string(seed), {hand});
        scores.push_back(compare(probe, hand).score);
    }
    std::ranges::sort(scores, std::greater());
    const Gallery::Search found = gallery.search({probe});
    EXPECT_EQ(found.subject, "17");
    EXPECT_EQ(found.best.score, scores[0]);
    EXPECT_EQ(found.runner_up_score, scores[1]);
    EXPECT_TRUE(found.is_sure(default_threshold));

    gallery.add("twin", {simulated(17, 3)});
    EXPECT_FALSE(gallery.search({probe}).is_sure(default_threshold));
    gallery.remove("twin");
    gallery.remove("17");
    EXPECT_FALSE(gallery.search({probe}).is_sure(default_threshold));
}

TEST(Gallery, FindsTheNearestThoughItsLengthsAreTheFurthest) {
    const HandTemplate probe = simulated(1);
    // Each is nearer than the last in all, and further in its lengths.
    Gallery gallery;
    std::vector<double> scores;
    for (int i = 0; i <= 10; ++i) {
        HandTemplate hand = probe;
        hand.web_depth = static_cast<HandTemplate::Length>(hand.web_depth + 150 * i);
        for (HandTemplate::Profile& contour : hand.contours) {
            for (HandTemplate::Length& offset : contour) {
                offset = static_cast<HandTemplate::Length>(offset + 8 * (10 - i));
            }
        }
        gallery.add(std::to_string(i), {hand});
        scores.push_back(compare(probe, hand).score);
    }
    ASSERT_TRUE(std::ranges::is_sorted(scores));
    const Gallery::Search found = gallery.search({probe});
    EXPECT_EQ(found.subject, "10");
    EXPECT_EQ(found.runner_up_score, scores[9]);
    EXPECT_EQ(found.candidates, 11);
}

TEST(Gallery, MoreSubjectsNeedAHigherScore) {
    EXPECT_TRUE((Gallery::Search{"a", {45}, 0, 10}.is_sure(30)));
    EXPECT_FALSE((Gallery::Search{"a", {45}, 0, 100}.is_sure(30)));
    EXPECT_FALSE((Gallery::Search{"a", {45}, 38, 10}.is_sure(30)));
    EXPECT_FALSE(Gallery().search({}).is_sure(1));
}

TEST(ErrorRates, KnownAnswers) {
    std::vector<ScoredPair> pairs;
    for (std::uint16_t i = 0; i < 10; ++i) {
        pairs.push_back({static_cast<float>(8 + i), i, i});
        pairs.push_back({static_cast<float>(i), i, static_cast<std::uint16_t>((i + 1) % 10)});
    }
    const ErrorRates rates = error_rates(pairs, 11).value_or(ErrorRates());
    EXPECT_NEAR(rates.eer.value, 0.1, 1e-9);
    EXPECT_NEAR(rates.false_rejects.value, 0.3, 1e-9);
    EXPECT_EQ(rates.false_matches.value, 0);
    EXPECT_NEAR(rates.false_matches.high, 0.2775, 1e-4);
    EXPECT_NEAR(error_rates({{5, 0, 0}, {5, 0, 1}}, 1).value_or(ErrorRates()).eer.value, 0.5, 1e-9);
    EXPECT_FALSE(error_rates({{5, 0, 0}}, 1));
}

TEST(ErrorRates, ErrorsThatAreAllOneHandsWidenTheInterval) {
    std::vector<ScoredPair> pairs;
    for (std::uint16_t hand = 0; hand < 5; ++hand) {
        pairs.insert(pairs.end(), 200, {hand == 0 ? 0.0F : 50.0F, hand, hand});
        pairs.push_back({1, hand, static_cast<std::uint16_t>((hand + 1) % 5)});
    }
    const Rate rejects = error_rates(pairs, 30).value_or(ErrorRates()).false_rejects;
    EXPECT_EQ(rejects.low, 0);
    EXPECT_GT(rejects.high, 0.39);
}

}  // namespace
}  // namespace handspan::matching
