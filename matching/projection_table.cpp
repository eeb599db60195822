#include "matching/projection_table.h"

#include <algorithm>
#include <cmath>

namespace handspan::matching {
namespace {

/// More than the errors of the kernel's arithmetic and of its logarithm.
constexpr float arithmetic_margin = 0.03F;

/// The steepest slope of (freedom + dimensions) / 2 * ln(1 + distance^2 / (2 * freedom)), which a block's
/// likelihood ratio has once for each of its two distributions.
float steepest_slope(float freedom) {
    return (freedom + Block::max_components) / 2 / std::sqrt(2 * freedom);
}

}  // namespace

void ProjectionTable::push_back(const ProjectedHand& hand) {
    const std::size_t lane = size_++ % lanes;
    Batch& batch = lane == 0 ? batches_.emplace_back() : batches_.back();
    float moved = 0;
    for (std::size_t block = 0; block < block_count; ++block) {
        const Block::Projection& projection =
            block < hand.fingers.size() ? hand.fingers[block] : hand.geometry;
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
    }
    batch.is_smoothed[lane] = hand.is_smoothed ? 1 : 0;
    batch.rounding_margin[lane] =
        moved * (steepest_slope(Block::within_freedom) + steepest_slope(Block::between_freedom)) +
        arithmetic_margin;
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
    }
    move(last.is_smoothed, batch.is_smoothed);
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
