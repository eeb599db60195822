#include "matching/pattern/tile_kernel.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <random>

namespace handspan::matching {
namespace {

TEST(TileKernel, EqualsTheReferenceOnEveryTarget) {
    constexpr int side = proto::SkinPattern::side;
    constexpr int most = VectorGrid::max_component;
    std::mt19937 random(1);
    const auto random_grid = [&](int least) {
        VectorGrid grid;
        for (int i = 0; i < VectorGrid::components * side * side; ++i) {
            grid.values[VectorGrid::index_of(i / (side * side), i / side % side, i % side)] =
                static_cast<std::int16_t>(std::uniform_int_distribution(least, most)(random));
        }
        return grid;
    };
    for (const int least : {-most, most}) {
        const VectorGrid first = random_grid(least);
        const VectorGrid second = random_grid(least);
        const TileSums expected = tile_sums_reference(first, second);
        for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
            hwy::SetSupportedTargetsForTest(target);
            EXPECT_TRUE(tile_sums(first, second) == expected) << hwy::TargetName(target) << ' ' << least;
            hwy::SetSupportedTargetsForTest(0);
        }
    }
    const VectorGrid largest = random_grid(most);
    EXPECT_EQ(std::ranges::max(tile_sums(largest, largest)[0]), 2 * most * most * tile_side * tile_side);
}

}  // namespace
}  // namespace handspan::matching
