#include "matching/gallery.h"

#include <algorithm>
#include <ranges>

namespace handspan::matching {
namespace {

/// The best match must be ten times less likely by chance than the next.
constexpr double least_lead = 10;
/// More than the rounding errors of the SIMD kernel, so that its evidence is never too low.
constexpr float evidence_margin = 0.01F;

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

/// The hands whose outlines match best. Only their skin patterns are compared, which takes 500 times as long.
class Shortlist {
public:
    struct Candidate {
        double most_score;  ///< The outlines' score before most_shape_evidence() limits it.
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
        Group& group = groups_[{hand.hand(), hand.finger_mask()}];
        group.entries.push_back({subject, hand});
        group.projections.push_back(project(hand, hand.finger_mask(), *model_));
    }
}

void Gallery::remove(const std::string& subject) {
    for (auto& [entries, projections] : std::views::values(groups_)) {
        for (std::size_t i = entries.size(); i-- > 0;) {
            if (entries[i].subject == subject) {
                std::swap(entries[i], entries.back());
                entries.pop_back();
                projections.remove(i);
            }
        }
    }
}

bool Gallery::has_skin_patterns() const {
    const auto has_pattern = [](const Entry& entry) { return entry.hand.skin_pattern != nullptr; };
    return std::ranges::any_of(
        groups_, [&](const auto& group) { return std::ranges::any_of(group.second.entries, has_pattern); });
}

std::vector<float> Gallery::Group::evidence(const ProjectedHand& probe, const Model& model) const {
    if (entries.empty() || entries[0].hand.finger_mask() == probe.mask) {
        return projections.evidence(probe, model);
    }
    // The probe lacks a finger that these hands have, so each must be projected again without it.
    std::vector<float> all(entries.size());
    std::ranges::transform(entries, all.begin(), [&](const Entry& entry) {
        return shape_evidence(probe, project(entry.hand, probe.mask, model), model);
    });
    return all;
}

Gallery::Search Gallery::search(const Sample& sample, const std::set<std::string>& except) const {
    const Model& model = *model_;
    const double most_added = most_from_size_and_thickness(sample.measures, model);
    std::array<std::optional<Probe>, finger_masks> probes;
    Search found;
    Shortlist shortlist;
    for (const auto& [key, group] : groups_) {
        const auto [side, mask] = key;
        if (side != sample.measures.hand()) {
            continue;
        }
        const std::optional<Probe>& probe = probes.at(mask) = probe_for(sample, mask, model);
        if (!probe) {
            continue;
        }
        const std::vector<float> evidence = group.evidence(probe->projected, model);
        const float* next_evidence = evidence.data();
        for (const auto& [subject, hand] : group.entries) {
            const double shape_score =
                model.scales[probe->projected.mask].score_of(*next_evidence++ + evidence_margin);
            if (except.contains(subject)) {
                continue;
            }
            ++found.candidates;
            // Each test is a closer and slower bound on the score than the one before.
            const bool has_patterns = probe->hand.skin_pattern && hand.skin_pattern;
            const double needed = has_patterns ? shortlist.least_score() : found.runner_up_score;
            if (shape_score + most_added < needed) {
                continue;
            }
            const double most_score = with_size_and_thickness(shape_score, probe->hand, hand, model).score;
            if (most_score >= needed && has_patterns) {
                shortlist.add({most_score, &subject, &hand, &probe->hand});
            } else if (most_score >= needed) {
                rank(found, subject, compare(probe->hand, hand, model));
            }
        }
    }
    for (const Shortlist::Candidate& candidate : shortlist.candidates()) {
        rank(found, *candidate.subject, compare(*candidate.probe, *candidate.hand, model));
    }
    return found;
}

}  // namespace handspan::matching
