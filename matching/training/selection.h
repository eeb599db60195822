#pragma once

#include <cstdint>
#include <set>
#include <span>
#include <vector>

#include "matching/training/training_sample.h"

// Subsets of the training samples: their weights, and their division into folds.
namespace handspan::matching {

using Selection = std::vector<const TrainingSample*>;

Selection all_of(std::span<const TrainingSample> samples);

Selection selected(Selection samples, auto keeps_person) {
    std::erase_if(samples,
                  [&](const TrainingSample* sample) { return !keeps_person(sample->labels.person); });
    return samples;
}

struct GenuinePair {
    const TrainingSample* first;
    const TrainingSample* second;
    double weight;
};

/// A set of samples, weighted so that neither many frames of a placement nor many placements of a hand
/// dominate.
struct WeightedSamples {
    explicit WeightedSamples(Selection selection);

    Selection samples;
    std::vector<double> weights;
    std::vector<GenuinePair> genuine;
};

/// The people who have a hand in two placements.
std::set<std::uint16_t> returning_people(const Selection& samples);

/// Assigns the people to the folds in turn, the returning ones first, so that every fold has its share of
/// them and of each set. The result is indexed by person.
std::vector<std::size_t> fold_of_each_person(const Selection& samples, std::size_t folds, std::uint32_t seed);

}  // namespace handspan::matching
