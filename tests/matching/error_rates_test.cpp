#include "matching/evaluation/error_rates.h"

#include <gmock/gmock.h>

namespace handspan::matching {
namespace {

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
