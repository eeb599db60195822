#pragma once

#include <array>
#include <deque>
#include <vector>

#include "matching/model.h"

namespace handspan::matching {

/// Projected hands with one finger mask, laid out so that a SIMD kernel compares many of them at once.
class ProjectionTable {
public:
    static constexpr std::size_t lanes = 16;
    /// The fingers, and then the geometry.
    static constexpr std::size_t block_count = HandTemplate::finger_count + 1;

    /// Sixteen hands. Each row holds one number of all of them.
    struct alignas(64) Batch {
        using Row = std::array<float, lanes>;
        struct Projections {
            std::array<Row, Block::max_components> coordinates;
            Row rarity;
        };

        std::array<Projections, block_count> blocks;
        Row is_smoothed;
    };

    void push_back(const ProjectedHand& hand);
    /// The last hand takes the place of the removed one.
    void remove(std::size_t index);

    /// shape_evidence() of the probe with each hand, apart from rounding. The probe must have the hands'
    /// mask.
    [[nodiscard]] std::vector<float> evidence(const ProjectedHand& probe, const Model& model) const;

private:
    /// A deque grows without the moment at which a vector holds everything twice.
    std::deque<Batch> batches_;
    std::size_t size_ = 0;
};

/// The kernel behind ProjectionTable::evidence(). It writes ProjectionTable::lanes numbers.
void batch_evidence(const ProjectionTable::Batch& batch, const ProjectedHand& probe, const Model& model,
                    float* evidence);

}  // namespace handspan::matching
