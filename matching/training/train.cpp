#include "matching/training/train.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include "matching/model_file.h"
#include "matching/pattern_similarity.h"
#include "matching/training/fit_scale.h"
#include "matching/training/selection.h"
#include "matching/training/unscaled_model.h"

namespace handspan::matching {
namespace {

/// The scale is fitted to people whom the blocks have not seen, in this many folds.
constexpr std::size_t scale_folds = 3;

/// With fewer impostor pairs that have skin patterns, a model takes the built-in one's scales for them.
constexpr std::size_t min_pattern_pairs = 1000;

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
            const Model blocks = fit_unscaled_model(
                selected(samples, [&](std::uint16_t person) { return fold_of[person] != fold; }));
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
    Model model = fit_unscaled_model(samples);
    for (std::size_t mask = 0; mask < finger_masks; ++mask) {
        if (is_comparable(mask)) {
            model.scales[mask] = fit_scale(impostors[mask]);
        }
    }
    fit_pattern_scales(model, pattern_pairs);
    return model;
}

}  // namespace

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
