#include "matching/pattern_kernel.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <random>

namespace handspan::matching {
namespace {

TEST(PatternKernel, EqualsTheReferenceOnEveryTarget) {
    using proto::SkinPattern;
    std::mt19937 random(1);
    const auto random_pattern = [&](unsigned values) {
        SkinPattern pattern;
        for (int cell = 0; cell < SkinPattern::cell_count; ++cell) {
            const auto value = static_cast<std::uint8_t>(random() % values);
            pattern.set(cell / SkinPattern::side, cell % SkinPattern::side,
                        value < SkinPattern::directions ? value : SkinPattern::masked);
        }
        return pattern;
    };
    // One value gives the largest sums, and more than twelve give masked cells.
    for (const unsigned values : {1, 12, 16, 200}) {
        const PatternGrid first(random_pattern(values), PatternGrid::first_masked);
        const PatternGrid second(random_pattern(values), PatternGrid::second_masked);
        const TileGains expected = tile_gains_reference(first, second);
        for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
            hwy::SetSupportedTargetsForTest(target);
            EXPECT_TRUE(tile_gains(first, second) == expected) << hwy::TargetName(target) << ' ' << values;
            hwy::SetSupportedTargetsForTest(0);
        }
    }
}

}  // namespace
}  // namespace handspan::matching
