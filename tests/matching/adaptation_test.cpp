#include "matching/adaptation.h"

#include <gmock/gmock.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iostream>

#include "tests/matching/templates.h"

namespace handspan::matching {
namespace {

constexpr int morph_steps = 50;

HandTemplate morphed(const HandTemplate& from, const HandTemplate& to, int step) {
    auto row = row_of(from);
    const auto target = row_of(to);
    for (std::size_t i = 0; i < row.size(); ++i) {
        row[i] = static_cast<HandTemplate::Feature>(row[i] + (target[i] - row[i]) * step / morph_steps);
    }
    return template_from(row);
}

/// An enrolment that is verified once a day.
struct AdaptingEnrolment {
    HandTemplate enrolled;
    HandHistory history;
    std::chrono::sys_days day;

    bool verify(const HandTemplate& probe) {
        const AdaptedScore score = adapted_score(compare(enrolled, probe, *built_in_model()), probe, enrolled,
                                                 history, default_threshold, *built_in_model());
        day += std::chrono::days(1);
        if (is_confident(score, default_threshold)) {
            add_placement(history, {probe, day});
        }
        return score.score >= default_threshold;
    }
};

TEST(Adaptation, AChainOfEverMoreDistantHandsDoesNotReachAnotherPerson) {
    int chains = 0;
    for (std::uint32_t seed = 1; seed <= 20; ++seed) {
        const HandTemplate owner = simulated(seed);
        const HandTemplate other = simulated(seed + 100);
        if (score_of(owner, other) >= default_threshold - max_adaptation_points) {
            continue;
        }
        ++chains;
        AdaptingEnrolment enrolment = {owner};
        for (int step = 1; step <= morph_steps; ++step) {
            const HandTemplate hand = morphed(owner, other, step);
            ASSERT_GT(score_of(morphed(owner, other, step - 1), hand), 2 * default_threshold)
                << "each link holds";
            for (std::size_t day = 0; day < max_recent_placements; ++day) {
                enrolment.verify(hand);
            }
        }
        EXPECT_EQ(enrolment.history.placements.size(), max_recent_placements);
        EXPECT_FALSE(enrolment.verify(other)) << seed;
        EXPECT_TRUE(enrolment.verify(simulated(seed, 2))) << seed;
    }
    EXPECT_GE(chains, 18);
}

TEST(Adaptation, RecentPlacementsOfAnotherPersonDoNotLetThatPersonIn) {
    AdaptingEnrolment enrolment = {simulated(1)};
    enrolment.history.placements.assign(max_recent_placements, {simulated(2)});
    EXPECT_FALSE(enrolment.verify(simulated(2)));
}

TEST(Adaptation, ASlowlyChangingHandStaysAcceptedForLonger) {
    int days_without = 0;
    int days_with = 0;
    for (std::uint32_t seed = 1; seed <= 20; ++seed) {
        const HandTemplate later = simulated(seed + 100);
        AdaptingEnrolment enrolment = {simulated(seed)};
        for (int step = 1; step <= morph_steps; ++step) {
            const HandTemplate hand = morphed(enrolment.enrolled, later, step);
            const bool without = score_of(enrolment.enrolled, hand) >= default_threshold;
            const bool with = enrolment.verify(hand);
            EXPECT_TRUE(with || !without);
            days_without += without ? 1 : 0;
            days_with += with ? 1 : 0;
        }
    }
    std::cout << "figure: accepted on " << days_with << " days with adaptation, and " << days_without
              << " without\n";
    EXPECT_GT(days_with, days_without * 11 / 10);
}

TEST(Adaptation, OnlyAConfidentMatchThatIsMeasuredAlikeIsKept) {
    EXPECT_TRUE(is_confident({30, 50, 50}, 30));
    EXPECT_FALSE(is_confident({49, 49, 49}, 30));
    EXPECT_FALSE(is_confident({29, 90, 90}, 30)) << "it matches only by the recent placements";
    EXPECT_FALSE(is_confident({90, 90, 20}, 30)) << "it matches only by its skin pattern";
    EXPECT_FALSE(is_confident({45, 45, 45}, 1));
    EXPECT_FALSE(is_confident({65, 65, 65}, 50));

    const HandTemplate sized = {{.has_size = 1}};
    EXPECT_TRUE(is_measured_alike(sized, {}));
    EXPECT_FALSE(is_measured_alike({}, sized));
    EXPECT_FALSE(is_measured_alike({{.left = 1}}, {}));
    EXPECT_FALSE(is_measured_alike({{.left_out = 2}}, {}));
}

TEST(Adaptation, ManyMatchesInAMinuteReplaceOnlyOneOlderPlacement) {
    const std::chrono::sys_days start(std::chrono::days(1000));
    HandHistory history;
    for (HandTemplate::Feature day = 0; day < 6; ++day) {
        add_placement(history, {{{.size = day}}, start + std::chrono::days(day)});
    }
    for (int second = 0; second < 60; ++second) {
        add_placement(history, {{{.size = 99}}, start + std::chrono::days(9) + std::chrono::seconds(second)});
    }
    const auto of_size = [](int size) {
        return testing::Field(&RecentPlacement::hand, testing::Field(&HandTemplate::size, size));
    };
    EXPECT_THAT(history.placements, testing::ElementsAre(of_size(3), of_size(4), of_size(5), of_size(99)));
    add_placement(history, {{{.size = 7}}, {}});
    EXPECT_THAT(history.placements.front(), of_size(4)) << "a clock that is set back stops nothing";
}

TEST(Adaptation, ScoresSinkWhenMostOfTheLatestAreLow) {
    const auto sinks = [](double first, std::initializer_list<AdaptedScore> later) {
        HandHistory history;
        for (std::size_t i = 0; i < tracked_scores; ++i) {
            EXPECT_FALSE(are_scores_sinking(history, 30)) << "too few to tell";
            add_score(history, {first, first});
        }
        for (const AdaptedScore score : later) {
            add_score(history, score);
        }
        return are_scores_sinking(history, 30);
    };
    EXPECT_FALSE(sinks(80, {{60, 60}, {60, 60}, {60, 60}}));
    EXPECT_FALSE(sinks(80, {{31, 31}, {31, 31}}));
    EXPECT_TRUE(sinks(80, {{50, 50}, {50, 50}, {50, 50}}));
    EXPECT_TRUE(sinks(33, {}));
    EXPECT_TRUE(sinks(80, {{22, 80}, {22, 80}, {22, 80}})) << "adaptation is near its limit";
}

}  // namespace
}  // namespace handspan::matching
