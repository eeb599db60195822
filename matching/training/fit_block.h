#pragma once

#include <opencv2/core/mat.hpp>

#include "matching/block.h"

namespace handspan::matching {

/// Rows of a block's inputs, or of differences between them, each with a weight.
struct WeightedRows {
    cv::Mat1d rows;
    std::vector<double> weights;

    void add(std::span<const float> values, double weight);
    /// Adds (a - b) / sqrt(2), which varies as much as one placement does.
    void add_difference(std::span<const float> a, std::span<const float> b, double weight);
};

struct BlockData {
    WeightedRows samples;  ///< The weights of one hand add up to 1.
    WeightedRows genuine;  ///< The differences within real genuine pairs.
    /// The differences that augmentation made. Their weighted squares are added to the covariances.
    WeightedRows augmented;
};

/// Fits the within-hand and the total covariance, and keeps the components along which hands differ most.
Block fit_block(const BlockData& data);

}  // namespace handspan::matching
