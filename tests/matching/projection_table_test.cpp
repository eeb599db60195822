#include "matching/projection_table.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <random>

namespace handspan::matching {
namespace {

class RandomProjections {
public:
    RandomProjections() {
        std::ranges::generate(model.fingers, [this] { return block(Block::max_components); });
        std::ranges::generate(model.geometry, [this] { return block(9); });
    }

    /// A small `spread` gives hands that are alike, whose evidence is above the lower limits.
    ProjectedHand hand(std::size_t mask, float spread) {
        ProjectedHand hand = {.mask = mask, .discount = static_cast<float>(random_() % 3)};
        for (std::size_t block = 0; block < block_count; ++block) {
            hand.blocks[block] = projection(model.block(block, mask), spread);
        }
        return hand;
    }

    Model model;

private:
    Block block(std::size_t count) {
        std::vector<Block::Component> components(count);
        for (std::size_t i = 0; i < count; ++i) {
            components[i] = {1 + static_cast<float>(random_() % 30), std::vector<float>(count)};
            components[i].weights[i] = 1;
        }
        return {std::vector<float>(count), components};
    }

    Block::Projection projection(const Block& block, float spread) {
        std::vector<float> inputs(block.mean().size());
        std::ranges::generate(inputs, [&] { return std::normal_distribution<float>(2, spread)(random_); });
        const Block::Coordinates coordinates = block.coordinates_of(inputs);
        return block.project(coordinates, coordinates);
    }

    std::mt19937 random_{1};
};

TEST(ProjectionTable, BoundsShapeEvidenceCloselyOnEveryTargetAfterRemovals) {
    RandomProjections random;
    for (const std::size_t mask : {0, 4, 9}) {
        ProjectionTable table;
        std::vector<ProjectedHand> hands;
        for (int i = 1; i <= 51; ++i) {
            table.push_back(hands.emplace_back(random.hand(mask, static_cast<float>(i) / 8)));
        }
        for (const std::size_t removed : {50, 0, 17, 16}) {
            table.remove(removed);
            hands[removed] = hands.back();
            hands.pop_back();
        }
        for (int round = 0; round < 6; ++round) {
            const ProjectedHand probe = random.hand(mask, 1);
            std::vector<float> expected(hands.size());
            std::ranges::transform(hands, expected.begin(), [&](const ProjectedHand& hand) {
                return shape_evidence(probe, hand, random.model);
            });
            for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
                hwy::SetSupportedTargetsForTest(target);
                const std::vector<float> bounds = table.evidence(probe, random.model);
                EXPECT_THAT(bounds, testing::Pointwise(testing::Ge(), expected)) << hwy::TargetName(target);
                EXPECT_THAT(bounds, testing::Pointwise(testing::FloatNear(0.3), expected))
                    << hwy::TargetName(target);
                hwy::SetSupportedTargetsForTest(0);
            }
        }
    }
}

TEST(ProjectionTable, StillBoundsAHandBeyondItsRange) {
    RandomProjections random;
    const ProjectedHand odd = random.hand(0, 500);
    ProjectionTable table;
    table.push_back(odd);
    EXPECT_GE(table.evidence(odd, random.model).at(0), shape_evidence(odd, odd, random.model));
}

}  // namespace
}  // namespace handspan::matching
