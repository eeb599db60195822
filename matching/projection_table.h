#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "matching/model.h"

namespace handspan::matching {

/// Projected hands with one finger mask, laid out so that a SIMD kernel compares many of them at once.
class ProjectionTable {
public:
    static constexpr std::size_t lanes = 16;

    /// A large search waits for memory, so coordinates are kept in 16 bits, as multiples of this.
    static constexpr float coordinate_step = 1.0F / 256;

    /// Sixteen hands. Each row holds one number of all of them.
    struct alignas(64) Batch {
        using Row = std::array<float, lanes>;
        struct Projections {
            std::array<std::array<std::int16_t, lanes>, Block::max_components> coordinates;
            Row rarity;
            Row pair_distance;
        };

        std::array<Projections, block_count> blocks;
        Row discount;
        /// The most that rounding the coordinates can have changed the evidence, whatever the probe.
        Row rounding_margin;
    };

    void push_back(const ProjectedHand& hand);
    /// The last hand takes the place of the removed one.
    void remove(std::size_t index);

    /// For each hand, a number that is at least its shape_evidence() with the probe, and usually within 0.3
    /// of it. The probe must have the hands' mask.
    [[nodiscard]] std::vector<float> evidence(const ProjectedHand& probe, const Model& model) const;

private:
    /// In one piece of memory, a large table is read almost twice as fast as in a deque.
    std::vector<Batch> batches_;
    std::size_t size_ = 0;
};

/// The kernel behind ProjectionTable::evidence(). It writes ProjectionTable::lanes numbers.
void batch_evidence(const ProjectionTable::Batch& batch, const ProjectedHand& probe, const Model& model,
                    float* evidence);

}  // namespace handspan::matching
