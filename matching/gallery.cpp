#include "matching/gallery.h"

#include <algorithm>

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

/// The hands whose outlines match best. Only their skin patterns are compared, which takes 200 times as long.
class Shortlist {
public:
    struct Candidate {
        double most_score;  ///< The outlines' score before most_shape_evidence() limits it.
        float evidence;
        const std::string* subject;
        const HandTemplate* hand;
        const HandTemplate* probe;
    };

    /// The score that a hand must beat to enter.
    [[nodiscard]] double least_score() const {
        return heap_.size() < capacity ? 0 : heap_.front().most_score;
    }
    [[nodiscard]] const std::vector<Candidate>& candidates() const { return heap_; }

    void add(const Candidate& candidate) {
        const auto score_of = [](const Candidate& one) { return one.most_score; };
        heap_.push_back(candidate);
        std::ranges::push_heap(heap_, std::greater(), score_of);
        if (heap_.size() > capacity) {
            std::ranges::pop_heap(heap_, std::greater(), score_of);
            heap_.pop_back();
        }
    }

private:
    /// Among 100,000 hands, that is every outline that scores about 23 or more.
    static constexpr std::size_t capacity = 500;

    std::vector<Candidate> heap_;
};

/// The limit on the evidence is slow to compute, so a search calls this only for the hands that may matter.
Comparison compare_outlines(const Shortlist::Candidate& candidate, const Model& model) {
    const HandTemplate& probe = *candidate.probe;
    const HandTemplate& hand = *candidate.hand;
    const float evidence = std::min(candidate.evidence, most_shape_evidence(probe, hand, model));
    const ScoreScale& scale = model.scales[probe.finger_mask() | hand.finger_mask()];
    return with_size_and_thickness(scale.score_of(evidence), probe, hand, model);
}

void rank(Gallery::Search& found, const std::string& subject, const Comparison& comparison) {
    if (found.subject.empty() || comparison.score > found.best.score) {
        found.runner_up_score = found.best.score;
        found.best = comparison;
        found.subject = subject;
    } else {
        found.runner_up_score = std::max(found.runner_up_score, comparison.score);
    }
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

bool Gallery::has_skin_patterns() const {
    return std::ranges::any_of(entries_,
                               [](const Entry& entry) { return entry.hand.skin_pattern != nullptr; });
}

Gallery::Search Gallery::search(const Sample& sample, const std::string& except) const {
    const Model& model = *model_;
    std::array<std::optional<Probe>, finger_masks> probes;
    for (std::size_t mask = 0; mask < probes.size(); ++mask) {
        probes[mask] = masks_[mask] ? probe_for(sample, mask, model) : std::nullopt;
    }
    const double most_added = most_from_size_and_thickness(model);
    Search found;
    Shortlist shortlist;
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
        const bool has_patterns = probe->hand.skin_pattern && entry.hand.skin_pattern;
        const double needed = has_patterns ? shortlist.least_score() : found.runner_up_score;
        if (shape_score + most_added < needed) {
            continue;
        }
        const Shortlist::Candidate candidate = {
            with_size_and_thickness(shape_score, probe->hand, entry.hand, model).score, evidence,
            &entry.subject, &entry.hand, &probe->hand};
        if (candidate.most_score < needed) {
            continue;
        }
        if (has_patterns) {
            shortlist.add(candidate);
        } else {
            rank(found, entry.subject, compare_outlines(candidate, model));
        }
    }
    for (const Shortlist::Candidate& candidate : shortlist.candidates()) {
        rank(found, *candidate.subject,
             with_skin_pattern(compare_outlines(candidate, model), sample.measures, *candidate.hand, model));
    }
    return found;
}

}  // namespace handspan::matching
