#include "matching/training/train.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <stdexcept>

#include "matching/features.h"
#include "matching/model_file.h"
#include "matching/pattern_similarity.h"
#include "matching/record_templates.h"
#include "matching/training/augmentation.h"
#include "matching/training/fit_block.h"
#include "matching/training/fit_scale.h"

namespace handspan::matching {
namespace {

using Selection = std::vector<const TrainingSample*>;

/// Each kind of change, and the share of genuine pairs that are taken to differ by it.
constexpr std::array<std::pair<Change, double>, 4> change_shares = {
    {{Change::nails, 0.1}, {Change::ring, 0.05}, {Change::bent_fingers, 0.05}, {Change::spread, 0.05}}};

/// A reader must recognise people on another day, so those pairs count for more than pairs of one sitting.
constexpr double other_sitting_weight = 2;

/// The scale is fitted to people whom the blocks have not seen, in this many folds.
constexpr std::size_t scale_folds = 3;

/// The size's deviations where too few samples have one. The genuine one is also a lower limit, because it
/// must cover the difference between two calibrated readers, which no set shows.
constexpr Deviations assumed_size = {0.01F, 0.07F};
constexpr std::size_t min_pairs_with_size = 30;

/// With fewer impostor pairs that have skin patterns, a model takes the built-in one's scales for them.
constexpr std::size_t min_pattern_pairs = 1000;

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

WeightedSamples::WeightedSamples(Selection selection) : samples(std::move(selection)) {
    std::map<std::uint16_t, std::map<std::pair<std::uint32_t, std::uint32_t>, double>> frames;
    for (const TrainingSample* sample : samples) {
        ++frames[sample->labels.hand][{sample->labels.sitting, sample->labels.placement}];
    }
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const Labels& labels = samples[i]->labels;
        const auto placements = static_cast<double>(frames[labels.hand].size());
        weights.push_back(1 / (placements * frames[labels.hand][{labels.sitting, labels.placement}]));
        for (std::size_t other = 0; other < i; ++other) {
            if (const PairKind kind = pair_kind(labels, samples[other]->labels); is_genuine(kind)) {
                // The pairs of a hand with n placements add up to its n - 1 degrees of freedom.
                const double weight = 2 * placements * weights[i] * weights[other];
                genuine.push_back({samples[other], samples[i],
                                   weight * (kind == PairKind::other_sitting ? other_sitting_weight : 1)});
            }
        }
    }
}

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

/// Fits all but the scales.
Model fit_blocks(Selection selection) {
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

std::set<std::uint16_t> returning_people(const Selection& samples) {
    std::set<std::uint16_t> people;
    for (const GenuinePair& pair : WeightedSamples(samples).genuine) {
        people.insert(pair.first->labels.person);
    }
    return people;
}

/// Deals the people out in turn, those who returned first, so that every fold has its share of each set and
/// kind.
std::vector<std::size_t> fold_of_each_person(const Selection& samples, std::size_t folds,
                                             std::uint32_t seed) {
    const std::set<std::uint16_t> returning = returning_people(samples);
    std::mt19937 random(seed);
    std::map<std::uint16_t, std::tuple<bool, std::uint16_t, std::uint32_t, std::uint16_t>> keys;
    for (const TrainingSample* sample : samples) {
        const Labels& labels = sample->labels;
        keys.try_emplace(labels.person, !returning.contains(labels.person), labels.set, random(),
                         labels.person);
    }
    std::set<decltype(keys)::mapped_type> order;
    for (const auto& [person, key] : keys) {
        order.insert(key);
    }
    std::vector<std::size_t> fold_of(keys.empty() ? 0 : keys.rbegin()->first + 1);
    std::size_t dealt = 0;
    for (const auto& key : order) {
        fold_of[std::get<3>(key)] = dealt++ % folds;
    }
    return fold_of;
}

Selection selected(Selection samples, auto keeps_person) {
    std::erase_if(samples,
                  [&](const TrainingSample* sample) { return !keeps_person(sample->labels.person); });
    return samples;
}

/// For each finger mask and each set, the log-likelihood ratios of impostor pairs.
using ImpostorRatios = std::array<std::vector<std::vector<float>>, finger_masks>;

void add_impostors(ImpostorRatios& impostors, const Selection& samples, const Model& model) {
    for (std::size_t mask = 0; mask < finger_masks; ++mask) {
        std::vector<ProjectedHand> projected;
        for (std::size_t i = 0; is_comparable(mask) && i < samples.size(); ++i) {
            const Labels& labels = samples[i]->labels;
            impostors[mask].resize(std::max<std::size_t>(impostors[mask].size(), labels.set + 1));
            projected.push_back(project(samples[i]->hand, mask, model));
            for (std::size_t other = 0; other < i; ++other) {
                if (pair_kind(labels, samples[other]->labels) == PairKind::impostor) {
                    impostors[mask][labels.set].push_back(
                        shape_evidence(projected[i], projected[other], model));
                }
            }
        }
    }
}

/// An impostor pair in which both hands have a skin pattern.
struct PatternPair {
    std::uint16_t set;
    float shape_evidence;
    float similarity;
};

void add_pattern_pairs(std::vector<PatternPair>& pairs, Selection samples, const Model& model) {
    std::erase_if(samples, [](const TrainingSample* sample) { return !sample->hand.skin_pattern; });
    std::vector<ProjectedHand> projected;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        projected.push_back(project(samples[i]->hand, 0, model));
        for (std::size_t other = 0; other < i; ++other) {
            if (pair_kind(samples[i]->labels, samples[other]->labels) == PairKind::impostor) {
                pairs.push_back(
                    {samples[i]->labels.set, shape_evidence(projected[i], projected[other], model),
                     pattern_similarity(*samples[i]->hand.skin_pattern, *samples[other]->hand.skin_pattern)});
            }
        }
    }
}

void fit_pattern_scales(Model& model, const std::vector<PatternPair>& pairs) {
    if (pairs.size() < min_pattern_pairs) {
        model.pattern_scale = built_in_model()->pattern_scale;
        model.fused_scale = built_in_model()->fused_scale;
        return;
    }
    const auto scale_for = [&](auto evidence_of) {
        std::vector<std::vector<float>> by_set(std::ranges::max(pairs, {}, &PatternPair::set).set + 1);
        for (const PatternPair& pair : pairs) {
            by_set[pair.set].push_back(static_cast<float>(evidence_of(pair)));
        }
        return fit_scale(by_set);
    };
    model.pattern_scale = scale_for([](const PatternPair& pair) { return pair.similarity; });
    model.fused_scale = scale_for([&](const PatternPair& pair) {
        return model.scales[0].score_of(pair.shape_evidence) + model.pattern_scale.score_of(pair.similarity);
    });
}

void check_enough(const Selection& samples) {
    std::set<std::uint16_t> people;
    for (const TrainingSample* sample : samples) {
        people.insert(sample->labels.person);
    }
    const std::size_t returning = returning_people(samples).size();
    if (people.size() < min_training_people || returning < min_returning_people) {
        throw std::invalid_argument(
            fmt::format("Training needs whole hands of {} people, {} of them in two placements, but there "
                        "are {} and {}. Label more samples.",
                        min_training_people, min_returning_people, people.size(), returning));
    }
}

Model train_on(const Selection& samples) {
    check_enough(samples);
    ImpostorRatios impostors;
    std::vector<PatternPair> pattern_pairs;
    for (std::uint32_t deal = 0; deal < 2; ++deal) {
        const std::vector<std::size_t> fold_of = fold_of_each_person(samples, scale_folds, deal);
        for (std::size_t fold = 0; fold < scale_folds; ++fold) {
            const Selection held_out =
                selected(samples, [&](std::uint16_t person) { return fold_of[person] == fold; });
            const Model blocks =
                fit_blocks(selected(samples, [&](std::uint16_t person) { return fold_of[person] != fold; }));
            add_impostors(impostors, held_out, blocks);
            // Patterns are slow to compare, and one deal has enough pairs for their two scales.
            add_pattern_pairs(pattern_pairs, deal == 0 ? held_out : Selection(), blocks);
        }
    }
    if (std::ranges::all_of(impostors[0], &std::vector<float>::empty)) {
        throw std::invalid_argument(
            "Training needs different people's hands of the same side in one manifest. Join the manifests of "
            "one reader.");
    }
    Model model = fit_blocks(samples);
    for (std::size_t mask = 0; mask < finger_masks; ++mask) {
        if (is_comparable(mask)) {
            model.scales[mask] = fit_scale(impostors[mask]);
        }
    }
    fit_pattern_scales(model, pattern_pairs);
    return model;
}

Selection all_of(std::span<const TrainingSample> samples) {
    Selection selection;
    for (const TrainingSample& sample : samples) {
        selection.push_back(&sample);
    }
    return selection;
}

}  // namespace

std::optional<TrainingSample> training_sample_of(const proto::View& view, const Labels& labels) {
    const std::optional<imaging::HandShape> shape = shape_of(view);
    const std::optional<HandTemplate> hand = template_of(view);
    if (!shape || !hand || hand->finger_mask() != 0) {
        return std::nullopt;
    }
    TrainingSample sample = {labels, *hand};
    // Seeded by the sample, so that its changes do not depend on the other samples.
    std::mt19937 random(view.silhouette.size());
    for (const auto& [change, share] : change_shares) {
        sample.augmented.push_back(features_of(changed(*shape, change, random), view.hand, std::nullopt));
    }
    return sample;
}

Model train(std::span<const TrainingSample> samples) {
    return train_on(all_of(samples));
}

HeldOutModels::HeldOutModels(std::span<const TrainingSample> samples)
    : fold_of_person_(fold_of_each_person(all_of(samples), folds, 0)) {
    for (std::size_t higher = 1; higher < folds; ++higher) {
        for (std::size_t lower = 0; lower < higher; ++lower) {
            models_.push_back(train_on(selected(all_of(samples), [&](std::uint16_t person) {
                return fold_of_person_[person] != lower && fold_of_person_[person] != higher;
            })));
        }
    }
}

const Model& HeldOutModels::without(std::uint16_t person, std::uint16_t other_person) const {
    // A person without a training sample was seen by no model.
    const auto fold_of = [&](std::uint16_t number) {
        return number < fold_of_person_.size() ? fold_of_person_[number] : 0;
    };
    const std::size_t first = fold_of(person);
    const std::size_t second = fold_of(other_person) != first ? fold_of(other_person) : (first + 1) % folds;
    const auto [lower, higher] = std::minmax(first, second);
    return models_[higher * (higher - 1) / 2 + lower];
}

}  // namespace handspan::matching
