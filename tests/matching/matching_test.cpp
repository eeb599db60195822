#include <gmock/gmock.h>

#include "imaging/outline/silhouette.h"
#include "matching/training/augmentation.h"
#include "tests/matching/templates.h"
#include "tests/support/modelled_hands.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"
#include "tests/support/records.h"

namespace handspan::matching {
namespace {

using namespace imaging;
using drivers::DrawnHand;
using proto::ChainCode;
using tests::outline_of;

/// A false-match rate of one in a hundred million.
constexpr double as_good_as_same = 80;

TEST(Matcher, AcceptsOwnPlacementsAndRejectsOtherHands) {
    for (std::uint32_t seed = 1; seed <= 15; ++seed) {
        const HandTemplate own = simulated(seed);
        EXPECT_GT(score_of(own, simulated(seed, 2)), as_good_as_same) << seed;
        EXPECT_LT(score_of(own, simulated(seed + 1)), default_threshold) << seed;
        EXPECT_EQ(score_of(own, simulated(seed + 1)), score_of(simulated(seed + 1), own));
    }
}

TEST(Matcher, APictureGivesWhatTheTrueOutlineDoes) {
    const proto::View view =
        view_of(placement_in(tests::simulated_frame(3)), {.ppcm = 45}, ChainCode::eight_way);
    EXPECT_GT(score_of(measured(view), simulated(3, 2)), as_good_as_same);
}

/// The drawn fingers turn about a point at their webs and real ones 16 mm lower, which costs some score here.
TEST(Matcher, NarrowAndWideSpreadsMatch) {
    for (const std::uint32_t seed : {1, 2, 3}) {
        const HandTemplate narrow = measured(tests::view_of(outline_of({seed, 1, 0.7F})));
        EXPECT_GT(score_of(narrow, measured(tests::view_of(outline_of({seed, 1, 1.5F})))),
                  default_threshold + 15);
    }
}

TEST(Matcher, ChainCodeAndResolutionHardlyCount) {
    const Outline outline = outline_of({4, 1});
    const HandTemplate fine = measured(tests::view_of(outline, 100));
    for (const ChainCode code : {ChainCode::eight_way, ChainCode::four_way}) {
        for (const double ppcm : {12.0, 23.6, 45.0, 200.0}) {
            const HandTemplate other = measured(tests::view_of(outline, ppcm, code));
            EXPECT_GT(score_of(fine, other), as_good_as_same) << ppcm;
            EXPECT_NEAR(fine.widths[1], other.widths[1], 100) << ppcm;
        }
    }
}

TEST(Matcher, WithoutAResolutionOnlyShapeCounts) {
    proto::View view = tests::simulated_view(1);
    const HandTemplate own = measured(view);
    view.resolution_ppcm = 30;
    EXPECT_LT(score_of(own, measured(view)), default_threshold);
    EXPECT_FALSE(compare(own, measured(view), *built_in_model()).shape_only);
    view.resolution_ppcm = 0;
    EXPECT_GT(score_of(own, measured(view)), as_good_as_same);
    EXPECT_TRUE(compare(own, measured(view), *built_in_model()).shape_only);
    EXPECT_LT(score_of(simulated(2), measured(view)), default_threshold);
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
        const double score = score_of(simulated(5, 2), measured(tests::view_of(outline)));
        EXPECT_GT(score, as_good_as_same);
        EXPECT_LT(score, score_of(simulated(5, 2), simulated(5, 1)));
    }
}

TEST(Matcher, NailsBentFingersAndSpreadCostLittle) {
    std::mt19937 random(1);
    for (const Change change : {Change::nails, Change::ring, Change::bent_fingers, Change::spread}) {
        for (std::uint32_t seed = 1; seed <= 5; ++seed) {
            const HandShape shape = find_hand_shape(outline_of({seed, 2})).value_or(Candidate()).hand;
            const HandTemplate probe = measured(tests::view_of(changed(shape, change, random).outline));
            EXPECT_NE(probe, simulated(seed, 2));
            EXPECT_GT(score_of(simulated(seed), probe), default_threshold + 20)
                << static_cast<int>(change) << seed;
        }
    }
}

TEST(Matcher, OneSpoiledFingerDoesNotSpoilTheRest) {
    for (int finger = index_finger; finger <= little_finger; ++finger) {
        DrawnHand hand(6, 2);
        hand.shorten(finger, 0.8F);
        const HandTemplate probe = measured(tests::view_of(outline_of(hand)));
        EXPECT_GT(score_of(simulated(6), probe), default_threshold + 10) << finger;
        EXPECT_LT(score_of(simulated(7), probe), default_threshold) << finger;
    }
}

TEST(Matcher, DrawnHandsDoNotMatchByTheShapeThatTheyShare) {
    std::vector<HandTemplate> hands;
    int false_matches = 0;
    for (std::uint32_t seed = 1; seed <= 50; ++seed) {
        HandTemplate hand = simulated(seed);
        hand.has_size = 0;
        false_matches += static_cast<int>(std::ranges::count_if(
            hands, [&](const HandTemplate& other) { return score_of(hand, other) >= default_threshold; }));
        hands.push_back(hand);
    }
    // There are 1,225 pairs, and the threshold allows one in 1,000.
    EXPECT_LE(false_matches, 3);
}

TEST(Matcher, AShapeThatOneCameraGivesAllHandsIsNoEvidence) {
    const tests::ModelledHands modelled;
    // The evidence that one impostor pair in 100 reaches.
    const auto high_evidence = [&](const OutlineFeatures& effect, const Model& model) {
        std::vector<ProjectedHand> hands;
        std::vector<float> evidence;
        for (std::uint32_t person = 0; person < 100; ++person) {
            TemplateRow row = row_of(modelled.hand(person, 1));
            std::ranges::transform(row, row_of(effect), row.begin(), std::plus());
            hands.push_back(project(template_from(row), 0, model));
            for (std::uint32_t other = 0; other < person; ++other) {
                evidence.push_back(shape_evidence(hands[other], hands[person], model));
            }
        }
        std::ranges::sort(evidence, std::greater());
        return evidence[evidence.size() / 100];
    };
    const Model& model = *built_in_model();
    Model unaware = model;
    unaware.set_camera_effects({});
    float most_without = 0;
    for (const OutlineFeatures& effect : model.camera_effects()) {
        EXPECT_LT(high_evidence(effect, model) - high_evidence({}, model), 1);
        most_without = std::max(most_without, high_evidence(effect, unaware) - high_evidence({}, unaware));
    }
    EXPECT_GT(most_without, 3) << "the effects must fool a model that does not know them";
}

TEST(Matcher, ASmallHandIsTracedOnAFinerGridOrGetsAHint) {
    const auto shrunk = [](double factor) {
        cv::Mat small;
        cv::resize(tests::simulated_frame(3), small, {}, factor, factor, cv::INTER_AREA);
        return analyse(small);
    };
    const Placement small = std::get<Placement>(shrunk(0.25));
    const proto::View view = view_of(small, {.ppcm = 45 * 0.25}, ChainCode::eight_way);
    EXPECT_GE(view.resolution_ppcm, 34);
    const Comparison comparison = compare(simulated(3, 2), measured(view), *built_in_model());
    EXPECT_FALSE(comparison.shape_only);
    EXPECT_GT(comparison.score, as_good_as_same);
    EXPECT_GT(view_of(small, {}, ChainCode::eight_way).silhouette.size(), 3000);
    EXPECT_EQ(verdict_of(shrunk(0.12)), "move_closer");
}

TEST(Matcher, CoarseRecordsVerifyTheirOwnersAndNobodyElse) {
    const auto coarse = [](std::uint32_t seed) {
        proto::View view = tests::simulated_view(seed);
        view.silhouette =
            trace(normalise(shape_of(view).value_or(HandShape())).outline, 0.2F, view.chain_code).points;
        view.resolution_ppcm = 0;
        return measured(view);
    };
    std::vector<HandTemplate> hands;
    for (std::uint32_t seed = 1; seed <= 20; ++seed) {
        const HandTemplate hand = coarse(seed);
        EXPECT_GT(score_of(hand, simulated(seed, 2)), default_threshold) << seed;
        for (const HandTemplate& other : hands) {
            EXPECT_LT(score_of(hand, other), default_threshold) << seed;
        }
        hands.push_back(hand);
    }
}

TEST(Matcher, EachHandOfARecordCountsOnItsOwn) {
    proto::View left = tests::simulated_view(2);
    left.hand = proto::Hand::left;
    const Templates both =
        templates_in(write_record_file({{tests::simulated_view(1), left}}, proto::Wrapper::tlv));
    EXPECT_GT(score_of(both, {simulated(1, 2)}), as_good_as_same);
    EXPECT_GT(score_of(both, {measured(left)}), as_good_as_same);
    EXPECT_LT(score_of(both, {simulated(2)}), default_threshold);
    EXPECT_EQ(score_of(simulated(2), measured(left)), 0);
}

TEST(Matcher, RecordsWithoutAHandAreRefused) {
    const proto::View square = {.silhouette = {{0, 0}, {-1, 0}, {-1, -1}, {0, -1}, {0, 0}}};
    Bytes cut = tests::simulated_record(1);
    cut.pop_back();
    EXPECT_THROW(measured(square), UnusableRecord);
    EXPECT_THROW(templates_in(cut), UnusableRecord);
    EXPECT_THROW(templates_in({}), UnusableRecord);
}

}  // namespace
}  // namespace handspan::matching
