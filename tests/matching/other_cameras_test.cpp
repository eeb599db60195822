// Some rows of `scripts/bench --accuracy`. Each limit lies just outside what is measured.
#include <gmock/gmock.h>

#include <numeric>
#include <tuple>

#include "tests/support/research_data.h"
#include "tests/support/scratch.h"

namespace handspan::tests {
namespace {

void expect_rates(const std::optional<matching::Errors>& errors, double false_matches, double false_rejects) {
    const matching::ErrorRates rates =
        errors.value_or(matching::Errors()).rates.value_or(matching::ErrorRates());
    EXPECT_GT(rates.impostor_pairs, 3000);
    EXPECT_LE(rates.false_matches.value, false_matches);
    EXPECT_LE(rates.false_rejects.value, false_rejects);
}

TEST(ResearchData, StrangersDoNotMatchWhateverTheCameraDoes) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    GTEST_SKIP() << "training on 700 images takes too long under a sanitizer";
#endif
    SKIP_WITHOUT(shared("data/cameras"));
    const ResearchData data(shared("data"));
    for (const auto& [change, false_rejects, with_pattern] : {std::tuple("320x240", 0.015, 0.005),
                                                              {"stretched across", 0.08, 0.01},
                                                              {"out of focus by 4", 0.023, 0.005},
                                                              {"stripes", 0.03, 0.005},
                                                              {"faded henna", 0.015, 0.11}}) {
        SCOPED_TRACE(change);
        const Accuracy accuracy = data.of_pegs_with(change);
        EXPECT_GE(accuracy.pattern_share, 0.95);
        expect_rates(accuracy.by_outline.all_pairs, 0.001, false_rejects);
        expect_rates(accuracy.with_pattern.all_pairs, 0.0014, with_pattern);
    }

    ErrorCounts by_outline;
    ErrorCounts with_pattern;
    for (const auto& [folder, accuracy] : data.of_other_cameras()) {
        by_outline += accuracy.by_outline;
        with_pattern += accuracy.with_pattern;
    }
    EXPECT_GT(with_pattern.impostor_pairs, 600);
    EXPECT_EQ(by_outline.false_matches + with_pattern.false_matches, 0);
    EXPECT_LE(by_outline.false_rejects, 0.125 * by_outline.genuine_pairs);
    EXPECT_LE(with_pattern.false_rejects, 0.035 * with_pattern.genuine_pairs);

    const auto [all, better] = data.with_and_without_lowest_quality();
    EXPECT_GT(all.false_rejects, 0);
    EXPECT_LE(2 * better.false_rejects, all.false_rejects);
    // A quarter of the pairs go too, so the rate falls less than the count.
    EXPECT_LE(1.0 * better.false_rejects / better.genuine_pairs,
              0.52 * all.false_rejects / all.genuine_pairs);
}

TEST(ResearchData, UnderSunShadeAndInkARecordMatchesItsPlainPicture) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    GTEST_SKIP() << "1,500 pictures take too long under a sanitizer";
#endif
    SKIP_WITHOUT(shared("data/cameras"));
    int records = 0;
    int mismatches = 0;
    for (const auto& [change, outcomes] : under_light_changes(shared("data"), 6)) {
        // Sun burns fingers out and deep shade hides them, and that must give a hint.
        const bool may_hide = change.find("sun") != std::string_view::npos || change.ends_with("shade");
        EXPECT_GE(outcomes.records, outcomes.pictures * (may_hide ? 0.4 : 0.85)) << change;
        records += outcomes.records;
        mismatches += outcomes.mismatches;
    }
    EXPECT_LE(200 * mismatches, records);
}

TEST(SimulatedStrangers, RarelyMatchASimulatedSubject) {
    const std::vector<double> rates = simulated_false_match_rates(10, 300);
    EXPECT_LE(std::reduce(rates.begin(), rates.end()) / 10, 0.001);
}

}  // namespace
}  // namespace handspan::tests
