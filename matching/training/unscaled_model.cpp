#include "matching/training/unscaled_model.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "matching/training/fit_block.h"

namespace handspan::matching {
namespace {

/// The size's deviations where too few samples have one. The genuine one is also a lower limit, because it
/// must cover the difference between two calibrated readers, which no set shows.
constexpr Deviations assumed_size = {0.01F, 0.07F};
constexpr std::size_t min_pairs_with_size = 30;

Block block_from(const WeightedSamples& weighted, auto inputs_of) {
    BlockData data;
    for (std::size_t i = 0; i < weighted.samples.size(); ++i) {
        const TrainingSample& sample = *weighted.samples[i];
        const std::vector<float> inputs = inputs_of(sample.hand);
        data.samples.add(inputs, weighted.weights[i]);
        data.sets.push_back(sample.labels.set);
        for (std::size_t change = 0; change < change_shares.size(); ++change) {
            data.augmented.add_difference(
                inputs, inputs_of(sample.augmented.at(change)),
                change_shares[change].second / static_cast<double>(weighted.samples.size()));
        }
    }
    for (const GenuinePair& pair : weighted.genuine) {
        data.genuine.add_difference(inputs_of(pair.first->hand), inputs_of(pair.second->hand), pair.weight);
    }
    return fit_block(data);
}

/// The deviation of a normal distribution that has the same median as these absolute differences.
float deviation_of(std::vector<float> differences) {
    std::ranges::sort(differences);
    return differences[differences.size() / 2] / 0.6745F;
}

Deviations size_deviations(Selection samples) {
    std::erase_if(samples, [](const TrainingSample* sample) { return sample->hand.has_size == 0; });
    std::vector<float> genuine;
    std::vector<float> impostors;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        for (std::size_t other = 0; other < i; ++other) {
            if (const PairKind kind = pair_kind(samples[i]->labels, samples[other]->labels);
                kind != PairKind::none) {
                (is_genuine(kind) ? genuine : impostors)
                    .push_back(std::abs(size_difference(samples[i]->hand, samples[other]->hand)));
            }
        }
    }
    if (std::min(genuine.size(), impostors.size()) < min_pairs_with_size) {
        return assumed_size;
    }
    const float within = std::max(deviation_of(genuine), assumed_size.genuine);
    return {within, std::max(deviation_of(impostors), within)};
}

}  // namespace

Model fit_unscaled_model(Selection selection) {
    const WeightedSamples weighted(std::move(selection));
    Model model = {.size = size_deviations(weighted.samples)};
    for (std::size_t finger = 0; finger < model.fingers.size(); ++finger) {
        model.fingers[finger] =
            block_from(weighted, [&](const HandTemplate& hand) { return finger_inputs(hand, finger, 0); });
    }
    for (std::size_t mask = 0; mask < finger_masks; ++mask) {
        if (is_comparable(mask)) {
            model.geometry[mask] =
                block_from(weighted, [&](const HandTemplate& hand) { return geometry_inputs(hand, mask); });
        }
    }
    std::vector<float> bends;
    for (const TrainingSample* sample : weighted.samples) {
        bends.push_back(bend_of(sample->hand, 0));
    }
    std::ranges::sort(bends);
    model.least_bend = bends[bends.size() / 2] / 3;
    return model;
}

}  // namespace handspan::matching
