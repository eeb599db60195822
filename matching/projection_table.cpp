#include "matching/projection_table.h"

#include <algorithm>
#include <cmath>

namespace handspan::matching {
namespace {

/// More than the errors of the kernel's arithmetic and of its logarithm.
constexpr float arithmetic_margin = 0.03F;

/// The steepest slope of a block's likelihood ratio over the distance between two hands, which it has as
/// (freedom + dimensions) / 2 * ln(1 + distance^2 / (2 * freedom)).
const float steepest_slope =
    (Block::within_freedom + Block::max_components) / 2 / std::sqrt(2 * Block::within_freedom);

}  // namespace

void ProjectionTable::push_back(const ProjectedHand& hand) {
    const std::size_t lane = size_++ % lanes;
    Batch& batch = lane == 0 ? batches_.emplace_back() : batches_.back();
    float moved = 0;
    for (std::size_t block = 0; block < block_count; ++block) {
        const Block::Projection& projection = hand.blocks[block];
        float squared_error = 0;
        for (std::size_t i = 0; i < Block::max_components; ++i) {
            const float steps =
                std::clamp<float>(projection.coordinates[i] / coordinate_step, -INT16_MAX, INT16_MAX);
            const auto rounded = static_cast<std::int16_t>(steps + std::copysign(0.5F, steps));
            batch.blocks[block].coordinates[i][lane] = rounded;
            const float error = projection.coordinates[i] - static_cast<float>(rounded) * coordinate_step;
            squared_error += error * error;
        }
        moved += std::sqrt(squared_error);
        batch.blocks[block].rarity[lane] = projection.rarity;
        batch.blocks[block].pair_distance[lane] = projection.pair_distance;
    }
    batch.discount[lane] = hand.discount;
    batch.rounding_margin[lane] = moved * steepest_slope + arithmetic_margin;
}

void ProjectionTable::remove(std::size_t index) {
    const std::size_t last_lane = --size_ % lanes;
    const auto move = [&](const auto& from, auto& to) { to[index % lanes] = from[last_lane]; };
    const Batch& last = batches_.back();
    Batch& batch = batches_[index / lanes];
    for (std::size_t block = 0; block < block_count; ++block) {
        for (std::size_t i = 0; i < Block::max_components; ++i) {
            move(last.blocks[block].coordinates[i], batch.blocks[block].coordinates[i]);
        }
        move(last.blocks[block].rarity, batch.blocks[block].rarity);
        move(last.blocks[block].pair_distance, batch.blocks[block].pair_distance);
    }
    move(last.discount, batch.discount);
    move(last.rounding_margin, batch.rounding_margin);
    if (last_lane == 0) {
        batches_.pop_back();
    }
}

std::vector<float> ProjectionTable::evidence(const ProjectedHand& probe, const Model& model) const {
    std::vector<float> all(batches_.size() * lanes);
    for (std::size_t i = 0; i < batches_.size(); ++i) {
        batch_evidence(batches_[i], probe, model, &all[i * lanes]);
    }
    all.resize(size_);
    return all;
}

}  // namespace handspan::matching
