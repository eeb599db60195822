#include "matching/training/pattern_scale.h"

#include <map>
#include <set>

#include "matching/model_file.h"
#include "matching/pattern/similarity.h"
#include "matching/training/fit_scale.h"

namespace handspan::matching {
namespace {

constexpr std::size_t min_pattern_pairs = 1000;
/// A set with more pairs gives an even sample of about this many.
constexpr std::size_t max_pattern_pairs_of_a_set = 5000;

}  // namespace

PatternImpostors::PatternImpostors(Selection samples) {
    std::erase_if(samples, [](const TrainingSample* sample) { return !sample->hand.skin_pattern; });
    std::map<std::uint16_t, std::vector<Pair>> by_set;
    for (std::size_t i = 0; i < samples.size(); ++i) {
        for (std::size_t other = 0; other < i; ++other) {
            if (pair_kind(samples[i]->labels, samples[other]->labels) == PairKind::impostor) {
                by_set[samples[i]->labels.set].push_back({samples[other], samples[i]});
            }
        }
    }
    for (const auto& [set, pairs] : by_set) {
        const std::size_t count = std::min(pairs.size(), max_pattern_pairs_of_a_set);
        for (std::size_t i = 0; i < count; ++i) {
            Pair& pair = pairs_.emplace_back(pairs[i * pairs.size() / count]);
            pair.similarity =
                pattern_similarity(*pair.first->hand.skin_pattern, *pair.second->hand.skin_pattern);
        }
    }
}

ScoreScale PatternImpostors::scale_for(const Selection& samples) const {
    const std::set<const TrainingSample*> chosen(samples.begin(), samples.end());
    std::vector<std::vector<float>> by_set;
    std::size_t count = 0;
    for (const Pair& pair : pairs_) {
        if (chosen.contains(pair.first) && chosen.contains(pair.second)) {
            by_set.resize(std::max<std::size_t>(by_set.size(), pair.first->labels.set + 1));
            by_set[pair.first->labels.set].push_back(pair.similarity);
            ++count;
        }
    }
    return count < min_pattern_pairs ? built_in_model()->pattern_scale : fit_scale(by_set);
}

}  // namespace handspan::matching
