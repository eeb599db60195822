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

/// An unknown camera may have this many times the moderate effects that training applies.
constexpr double camera_effect_strength = 4;

Block block_from(const WeightedSamples& weighted, auto inputs_of) {
    BlockData data;
    for (std::size_t i = 0; i < weighted.samples.size(); ++i) {
        const TrainingSample& sample = *weighted.samples[i];
        const std::vector<float> inputs = inputs_of(sample.hand);
        data.samples.add(inputs, weighted.weights[i]);
        const auto add_changed = [&](const auto& shares, const std::vector<HandTemplate>& changed) {
            for (std::size_t kind = 0; kind < shares.size(); ++kind) {
                if (const double share = shares[kind].second; share > 0) {
                    data.augmented.add_difference(inputs, inputs_of(changed.at(kind)),
                                                  share / static_cast<double>(weighted.samples.size()));
                }
            }
        };
        add_changed(change_shares, sample.augmented);
        add_changed(camera_effect_shares, sample.with_effects);
    }
    for (const GenuinePair& pair : weighted.genuine) {
        data.genuine.add_difference(inputs_of(pair.first->hand), inputs_of(pair.second->hand), pair.weight);
    }
    return fit_block(data);
}

/// The mean change that each effect makes to the features, times `camera_effect_strength`.
std::vector<OutlineFeatures> mean_camera_effects(const Selection& samples) {
    std::vector<OutlineFeatures> effects;
    for (std::size_t effect = 0; effect < camera_effect_shares.size(); ++effect) {
        std::array<double, std::tuple_size_v<TemplateRow>> sums{};
        for (const TrainingSample* sample : samples) {
            const TemplateRow plain = row_of(sample->hand);
            const TemplateRow changed = row_of(sample->with_effects.at(effect));
            for (std::size_t i = 0; i < sums.size(); ++i) {
                sums[i] += changed[i] - plain[i];
            }
        }
        TemplateRow row{};
        std::ranges::transform(sums, row.begin(), [&](double sum) {
            return cv::saturate_cast<HandTemplate::Feature>(camera_effect_strength * sum /
                                                            static_cast<double>(samples.size()));
        });
        OutlineFeatures& mean = effects.emplace_back(std::bit_cast<OutlineFeatures>(row));
        // The changed copies have no scale, and these are no inputs of any block.
        mean.left_out = mean.has_size = mean.size = mean.thickness = 0;
    }
    return effects;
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
    Model model;
    model.size = size_deviations(weighted.samples);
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
    model.set_camera_effects(mean_camera_effects(weighted.samples));
    std::vector<float> bends;
    for (const TrainingSample* sample : weighted.samples) {
        bends.push_back(bend_of(sample->hand, 0));
    }
    std::ranges::sort(bends);
    model.least_bend = bends[bends.size() / 2] / 3;
    return model;
}

}  // namespace handspan::matching
