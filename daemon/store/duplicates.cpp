#include "daemon/store/duplicates.h"

#include <algorithm>
#include <string>
#include <vector>

#include "matching/record_templates.h"
#include "matching/score.h"

namespace handspan::daemon {
namespace {

/// One sample for all the placements of a hand, because each search is another chance of a false alarm. It
/// combines those that show the most fingers.
matching::Sample combined_sample(const matching::HandTemplate& hand, std::vector<matching::Sample> samples) {
    std::erase_if(samples, [&](const matching::Sample& sample) { return sample.measures.left != hand.left; });
    if (samples.empty()) {
        return {hand};
    }
    const matching::Sample& fullest = *std::ranges::min_element(
        samples, {}, [](const matching::Sample& sample) { return sample.measures.unmeasured().count(); });
    matching::Templates placements;
    for (const matching::Sample& sample : samples) {
        if (sample.measures.finger_mask() == fullest.measures.finger_mask()) {
            placements.push_back(sample.measures);
        }
    }
    matching::Sample whole = {combined(placements), fullest.views};
    whole.measures.thickness = hand.thickness;
    return whole;
}

}  // namespace

std::string duplicate_in(const matching::Gallery& gallery, ByteSpan record, const matching::Templates& hands,
                         const std::string& id, double threshold) {
    const std::vector<matching::Sample> samples = matching::undeclared_samples_in(record);
    for (const matching::HandTemplate& hand : hands) {
        const matching::Sample sample = combined_sample(hand, samples);
        // A new hand without a pattern may still be one that is enrolled with a pattern.
        const matching::Gallery::Search found =
            gallery.search(sample, {id}, {.outline_only = !sample.measures.skin_pattern});
        if (!found.subject.empty() &&
            found.best.score >= matching::identification_threshold(threshold, found.candidates)) {
            return found.subject;
        }
    }
    return {};
}

}  // namespace handspan::daemon
