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
        Comparison outlines;
        const std::string* subject;
        const HandTemplate* hand;
    };

    /// The score that a hand must beat to enter.
    [[nodiscard]] double least_score() const {
        return heap_.size() < capacity ? 0 : heap_.front().outlines.score;
    }
    [[nodiscard]] const std::vector<Candidate>& candidates() const { return heap_; }

    void add(const Candidate& candidate) {
        const auto score_of = [](const Candidate& one) { return one.outlines.score; };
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
        if (shape_score + most_added < (has_patterns ? shortlist.least_score() : found.runner_up_score)) {
            continue;
        }
        const Comparison outlines = with_size_and_thickness(shape_score, probe->hand, entry.hand, model);
        if (has_patterns) {
            shortlist.add({outlines, &entry.subject, &entry.hand});
        } else {
            rank(found, entry.subject, outlines);
        }
    }
    for (const auto& [outlines, subject, hand] : shortlist.candidates()) {
        rank(found, *subject, with_skin_pattern(outlines, sample.measures, *hand, model));
    }
    return found;
}

}  // namespace handspan::matching
