#include "matching/projection_table.h"

namespace handspan::matching {

void ProjectionTable::push_back(const ProjectedHand& hand) {
    const std::size_t lane = size_++ % lanes;
    Batch& batch = lane == 0 ? batches_.emplace_back() : batches_.back();
    for (std::size_t block = 0; block < block_count; ++block) {
        const Block::Projection& projection =
            block < hand.fingers.size() ? hand.fingers[block] : hand.geometry;
        for (std::size_t i = 0; i < Block::max_components; ++i) {
            batch.blocks[block].coordinates[i][lane] = projection.coordinates[i];
        }
        batch.blocks[block].rarity[lane] = projection.rarity;
    }
    batch.is_smoothed[lane] = hand.is_smoothed ? 1 : 0;
}

void ProjectionTable::remove(std::size_t index) {
    const std::size_t last_lane = --size_ % lanes;
    const auto move = [&](const Batch::Row& from, Batch::Row& to) { to[index % lanes] = from[last_lane]; };
    const Batch& last = batches_.back();
    Batch& batch = batches_[index / lanes];
    for (std::size_t block = 0; block < block_count; ++block) {
        for (std::size_t i = 0; i < Block::max_components; ++i) {
            move(last.blocks[block].coordinates[i], batch.blocks[block].coordinates[i]);
        }
        move(last.blocks[block].rarity, batch.blocks[block].rarity);
    }
    move(last.is_smoothed, batch.is_smoothed);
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
