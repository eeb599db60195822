#include "matching/training/selection.h"

#include <map>
#include <random>
#include <tuple>
#include <utility>

namespace handspan::matching {
namespace {

/// A reader must recognise people on another day, so those pairs count for more than pairs of one sitting.
constexpr double other_sitting_weight = 2;

}  // namespace

Selection all_of(std::span<const TrainingSample> samples) {
    Selection selection;
    for (const TrainingSample& sample : samples) {
        selection.push_back(&sample);
    }
    return selection;
}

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

std::set<std::uint16_t> returning_people(const Selection& samples) {
    std::set<std::uint16_t> people;
    for (const GenuinePair& pair : WeightedSamples(samples).genuine) {
        people.insert(pair.first->labels.person);
    }
    return people;
}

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

}  // namespace handspan::matching
