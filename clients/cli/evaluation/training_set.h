#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "clients/cli/evaluation/acquisition.h"
#include "matching/training/train.h"

namespace handspan::cli {

/// What training takes from the samples of some manifests.
struct TrainingSet {
    /// One for each top view. The views of one record share its labels, and so form no pair.
    std::vector<matching::TrainingSample> views;
    std::size_t people = 0;
    std::size_t hands = 0;
    std::size_t samples = 0;
    std::size_t genuine_pairs = 0;
    std::size_t impostor_pairs = 0;
    std::vector<std::vector<UnusedRow>> left_out;  ///< For each manifest, every row that is not used.
};

TrainingSet training_set_of(std::span<const SampleSet> sets);

}  // namespace handspan::cli
