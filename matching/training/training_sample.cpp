#include "matching/training/training_sample.h"

#include <random>

#include "matching/features.h"
#include "matching/record_templates.h"

namespace handspan::matching {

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
    for (const auto& [effect, share] : camera_effect_shares) {
        sample.with_effects.push_back(
            features_of(with_effect(*shape, effect).value_or(*shape), view.hand, std::nullopt));
    }
    return sample;
}

}  // namespace handspan::matching
