#include "matching/gallery.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include "matching/pattern/similarity.h"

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

/// The hands whose outlines match best. Only their skin patterns are compared, which takes far longer.
class Shortlist {
public:
    struct Candidate {
        double most_score;  ///< A close upper bound on the outlines' score.
        const std::string* subject;
        const HandTemplate* hand;
        const HandTemplate* probe;
    };

    /// The score that a hand must beat to enter.
    [[nodiscard]] double least_score() const {
        return heap_.size() < capacity ? 0 : heap_.front().most_score;
    }

    /// The few whose outlines and roughly compared patterns together match best.
    [[nodiscard]] std::vector<Candidate> finalists(const Model& model) const {
        std::vector<Candidate> best = heap_;
        if (best.size() > max_finalists) {
            const PatternScreen screen(*best[0].probe->skin_pattern);
            for (Candidate& one : best) {
                if (one.most_score >= least_outline_score) {
                    one.most_score +=
                        model.pattern_scale.score_of(screen.rough_similarity(*one.hand->skin_pattern));
                }
            }
            std::ranges::nth_element(best, best.begin() + max_finalists, std::greater(),
                                     &Candidate::most_score);
            best.erase(best.begin() + max_finalists, best.end());
        }
        return best;
    }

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
    static constexpr std::size_t max_finalists = 6;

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

/// The state of one search, while it goes through the groups.
class Ranking {
public:
    Ranking(const Model& model, const std::set<std::string>& except, const ScoreOptions& options)
        : model_(&model), except_(&except), options_(options) {}

    /// Each test is a closer and slower bound on the score than the one before. The score that is needed only
    /// rises, so evidence that has once been too weak stays so, and most entries are never read.
    void add(const auto& group, const Probe& probe, bool has_patterns) {
        const double most_added = most_from_size_and_thickness(probe.hand, *model_);
        const std::vector<float> evidence = group.evidence(probe.projected, *model_);
        float too_weak = -HUGE_VALF;
        for (std::size_t i = 0; i < evidence.size(); ++i) {
            if (evidence[i] <= too_weak) {
                continue;
            }
            const double shape_score = model_->scales[probe.projected.mask].score_of(evidence[i]);
            const double needed = has_patterns ? shortlist_.least_score() : found_.runner_up_score;
            if (shape_score + most_added < needed) {
                too_weak = evidence[i];
                continue;
            }
            const auto& [subject, hand] = group.entries[i];
            const double most_score = with_size_and_thickness(shape_score, probe.hand, hand, *model_).score;
            if (most_score < needed || except_->contains(subject->first)) {
                continue;
            }
            if (has_patterns) {
                shortlist_.add({most_score, &subject->first, &hand, &probe.hand});
            } else {
                rank(found_, subject->first, compare(hand, probe.hand, *model_, options_));
            }
        }
    }

    Gallery::Search finish() {
        for (const Shortlist::Candidate& candidate : shortlist_.finalists(*model_)) {
            rank(found_, *candidate.subject, compare(*candidate.hand, *candidate.probe, *model_, options_));
        }
        return found_;
    }

private:
    const Model* model_;
    const std::set<std::string>* except_;
    ScoreOptions options_;
    Gallery::Search found_;
    Shortlist shortlist_;
};

}  // namespace

bool Gallery::Search::is_sure(double threshold) const {
    const double needed = identification_threshold(threshold, candidates);
    return !subject.empty() && best.score >= needed && runner_up_score < needed &&
           best.score - runner_up_score >= least_lead;
}

void Gallery::add(const std::string& subject, const Templates& hands) {
    for (const HandTemplate& hand : hands) {
        Group& group = groups_[{hand.hand(), hand.finger_mask(), hand.skin_pattern != nullptr}];
        group.entries.push_back({&*places_.emplace(subject, Place{&group, group.entries.size()}), hand});
        group.projections.push_back(project(hand, hand.finger_mask(), *model_));
    }
}

void Gallery::remove(const std::string& subject) {
    const auto [first, end] = places_.equal_range(subject);
    for (const Place& place : std::ranges::subrange(first, end) | std::views::values) {
        auto& [entries, projections] = *place.group;
        entries.back().subject->second.index = place.index;
        std::swap(entries[place.index], entries.back());
        entries.pop_back();
        projections.remove(place.index);
    }
    places_.erase(first, end);
}

bool Gallery::has_skin_patterns() const {
    return std::ranges::any_of(groups_, [](const auto& group) {
        return group.first.has_skin_pattern && !group.second.entries.empty();
    });
}

Templates Gallery::sample(std::size_t count) const {
    std::map<proto::Hand, std::size_t> sizes = {{proto::Hand::right, 0}};
    for (const auto& [key, group] : groups_) {
        sizes[key.side] += group.entries.size();
    }
    const auto [side, size] =
        *std::ranges::max_element(sizes, {}, [](const auto& one) { return one.second; });
    count = std::min(count, size);
    Templates hands;
    std::size_t passed = 0;
    for (const auto& [key, group] : groups_) {
        const std::size_t end = passed + (key.side == side ? group.entries.size() : 0);
        while (hands.size() < count && hands.size() * size / count < end) {
            hands.push_back(group.entries[hands.size() * size / count - passed].hand);
        }
        passed = end;
    }
    return hands;
}

std::size_t Gallery::count_in(const Group& group, const std::set<std::string>& subjects) const {
    std::size_t count = 0;
    for (const std::string& subject : subjects) {
        const auto [first, end] = places_.equal_range(subject);
        count += std::count_if(first, end, [&](const auto& place) { return place.second.group == &group; });
    }
    return count;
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

Gallery::Search Gallery::search(const Sample& sample, const std::set<std::string>& except,
                                const ScoreOptions& options) const {
    std::array<std::optional<Probe>, finger_masks> probes;
    Ranking ranking(*model_, except, options);
    std::size_t candidates = 0;
    for (const auto& [key, group] : groups_) {
        if (key.side != sample.measures.hand()) {
            continue;
        }
        std::optional<Probe>& probe = probes.at(key.finger_mask);
        if (!probe) {
            probe = probe_for(sample, key.finger_mask, *model_);
        }
        if (probe) {
            candidates += group.entries.size() - count_in(group, except);
            ranking.add(group, *probe,
                        !options.outline_only && probe->hand.skin_pattern && key.has_skin_pattern);
        }
    }
    Search found = ranking.finish();
    found.candidates = candidates;
    return found;
}

}  // namespace handspan::matching
