#include "matching/gallery.h"

namespace handspan::matching {
namespace {

/// The nearest must be ten times less likely by chance than the next.
constexpr double least_lead = 10;
/// A large gallery outgrows the cache, and the processor cannot foresee reads that skip the profiles.
constexpr std::ptrdiff_t prefetch_entries = 16;

}  // namespace

bool Gallery::Search::is_sure(double threshold) const {
    const double needed = identification_threshold(threshold, candidates);
    return !subject.empty() && best.score >= needed && runner_up_score < needed &&
           best.score - runner_up_score >= least_lead;
}

void Gallery::add(const std::string& subject, const Templates& hands) {
    for (const HandTemplate& hand : hands) {
        entries_.push_back({subject, hand});
        kinds_.set(hand.kind());
    }
}

void Gallery::remove(const std::string& subject) {
    std::erase_if(entries_, [&](const Entry& entry) { return entry.subject == subject; });
}

Gallery::Search Gallery::search(const Sample& sample, const std::string& except) const {
    struct Probe {
        std::optional<HandTemplate> hand;
        /// With a size and without, the distance beyond which a hand cannot be among the best two. Scores are
        /// dear.
        std::array<float, 2> too_far = {HUGE_VALF, HUGE_VALF};
    };
    std::array<Probe, HandTemplate::kinds> probes;
    for (std::size_t kind = 0; kind < probes.size(); ++kind) {
        probes[kind].hand = kinds_[kind] ? sample.without(kind << 1) : std::nullopt;
    }
    const double most_from_thickness = thickness_points(sample.measures, sample.measures);
    Search found;
    auto ahead = entries_.begin() + std::min(prefetch_entries, std::ssize(entries_));
    for (const Entry& entry : entries_) {
        if (ahead != entries_.end()) {
            __builtin_prefetch(&ahead->subject);
            __builtin_prefetch(&ahead->hand.widths.back());
            ++ahead;
        }
        auto& [probe, too_far] = probes.at(entry.hand.kind());
        if (!probe || entry.hand.left != probe->left || entry.hand.kind() != probe->kind() ||
            entry.subject == except) {
            continue;
        }
        ++found.candidates;
        float& limit = too_far.at(entry.hand.has_size != 0 ? 1 : 0);
        if (fitted_model.distance(length_differences(*probe, entry.hand)) >= limit) {
            continue;
        }
        const float distance = fitted_model.distance(differences(*probe, entry.hand));
        if (distance >= limit) {
            continue;
        }
        const Comparison comparison = compare(*probe, entry.hand);
        if (found.subject.empty() || comparison.score > found.best.score) {
            found.runner_up_score = found.best.score;
            found.best = comparison;
            found.subject = entry.subject;
        } else {
            found.runner_up_score = std::max(found.runner_up_score, comparison.score);
            const double at_best =
                comparison.score - thickness_points(*probe, entry.hand) + most_from_thickness;
            limit = at_best <= found.runner_up_score ? distance : limit;
        }
    }
    return found;
}

}  // namespace handspan::matching
