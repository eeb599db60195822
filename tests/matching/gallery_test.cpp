#include "matching/gallery.h"

#include <gmock/gmock.h>

#include "tests/matching/templates.h"

namespace handspan::matching {
namespace {

TEST(Gallery, FindsTheBestTwoAsComparingEachWould) {
    Gallery gallery(built_in_model());
    std::vector<double> scores;
    HandTemplate probe = simulated(17, 2);
    probe.thickness = 3000;
    for (std::uint32_t seed = 1; seed <= 40; ++seed) {
        HandTemplate hand = simulated(seed);
        hand.has_size = static_cast<HandTemplate::Feature>(seed % 2);
        hand.thickness = static_cast<HandTemplate::Feature>(seed % 3 * 1500);
        gallery.add(std::to_string(seed), {hand});
        scores.push_back(score_of(probe, hand));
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

TEST(Gallery, MoreSubjectsNeedAHigherScore) {
    EXPECT_TRUE((Gallery::Search{"a", {45}, 0, 10}.is_sure(30)));
    EXPECT_FALSE((Gallery::Search{"a", {45}, 0, 100}.is_sure(30)));
    EXPECT_FALSE((Gallery::Search{"a", {45}, 38, 10}.is_sure(30)));
    EXPECT_FALSE(Gallery(built_in_model()).search({}).is_sure(1));
}

}  // namespace
}  // namespace handspan::matching
