#include "matching/gallery.h"

namespace handspan::matching {
namespace {

/// The best match must be ten times less likely by chance than the next.
constexpr double least_lead = 10;

struct Probe {
    HandTemplate hand;
    ProjectedHand projected;
};

/// The sample as it is compared with hands of one finger mask, or nothing if too few fingers are left.
std::optional<Probe> probe_for(const Sample& sample, std::size_t entry_mask, const Model& model) {
    const std::size_t mask = entry_mask | sample.measures.finger_mask();
    if (!is_comparable(mask)) {
        return std::nullopt;
    }
    const HandTemplate hand = sample.without(fingers_in_mask(mask)).value_or(sample.measures);
    return Probe{hand, project(hand, mask, model)};
}

}  // namespace

bool Gallery::Search::is_sure(double threshold) const {
    const double needed = identification_threshold(threshold, candidates);
    return !subject.empty() && best.score >= needed && runner_up_score < needed &&
           best.score - runner_up_score >= least_lead;
}

void Gallery::add(const std::string& subject, const Templates& hands) {
    for (const HandTemplate& hand : hands) {
        entries_.push_back({subject, project(hand, hand.finger_mask(), *model_), hand});
        masks_.set(hand.finger_mask());
    }
}

void Gallery::remove(const std::string& subject) {
    std::erase_if(entries_, [&](const Entry& entry) { return entry.subject == subject; });
}

Gallery::Search Gallery::search(const Sample& sample, const std::string& except) const {
    const Model& model = *model_;
    std::array<std::optional<Probe>, finger_masks> probes;
    for (std::size_t mask = 0; mask < probes.size(); ++mask) {
        probes[mask] = masks_[mask] ? probe_for(sample, mask, model) : std::nullopt;
    }
    const double most_added = most_from_size_and_thickness(model);
    Search found;
    for (const Entry& entry : entries_) {
        const std::optional<Probe>& probe = probes.at(entry.projected.mask);
        if (!probe || entry.hand.left != probe->hand.left || entry.subject == except) {
            continue;
        }
        ++found.candidates;
        const std::size_t mask = probe->projected.mask;
        const float evidence =
            mask == entry.projected.mask
                ? shape_evidence(probe->projected, entry.projected, model)
                : shape_evidence(probe->projected, project(entry.hand, mask, model), model);
        const double shape_score = model.scales[mask].score_of(evidence);
        if (shape_score + most_added < found.runner_up_score) {
            continue;
        }
        const Comparison comparison = with_size_and_thickness(shape_score, probe->hand, entry.hand, model);
        if (found.subject.empty() || comparison.score > found.best.score) {
            found.runner_up_score = found.best.score;
            found.best = comparison;
            found.subject = entry.subject;
        } else {
            found.runner_up_score = std::max(found.runner_up_score, comparison.score);
        }
    }
    return found;
}

}  // namespace handspan::matching
