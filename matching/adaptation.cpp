#include "matching/adaptation.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <vector>

namespace handspan::matching {
namespace {

/// A second comparison at most doubles an impostor's chance, and 3 points halve it.
constexpr double second_comparison_points = 3;
/// A placement is kept only if it scores this much above the threshold. Of the impostors who match, one in
/// 100 does.
constexpr double confident_margin = 20;
constexpr std::chrono::hours placement_interval{1};
/// Scores that are less than this above the threshold will soon fall below it.
constexpr double sinking_margin = 5;

double median_score(std::vector<double> scores) {
    std::ranges::sort(scores);
    return scores[scores.size() / 2];
}

HandTemplate adapted_template(const HandTemplate& enrolled, const HandHistory& history) {
    Templates hands = {enrolled};
    for (const RecentPlacement& placement : history.placements) {
        hands.push_back(placement.hand);
    }
    HandTemplate adapted = combined(hands);
    adapted.skin_pattern = enrolled.skin_pattern;
    // One placement without a side view must not take the thickness out of the comparison.
    adapted.thickness = adapted.thickness != 0 ? adapted.thickness : enrolled.thickness;
    return adapted;
}

}  // namespace

AdaptedScore adapted_score(const Comparison& original, const HandTemplate& probe,
                           const HandTemplate& enrolled, const HandHistory& history, double threshold,
                           const Model& model, const ScoreOptions& options) {
    if (history.placements.empty() || original.score < threshold - max_adaptation_points) {
        return {original.score, original.score, original.outline_score};
    }
    const Comparison second = compare(adapted_template(enrolled, history), probe, model, options);
    const auto better = [](double first, double later) {
        return std::max(first, std::round((later - second_comparison_points) * 10) / 10);
    };
    return {original.score, better(original.score, second.score),
            better(original.outline_score, second.outline_score)};
}

bool is_measured_alike(const HandTemplate& probe, const HandTemplate& enrolled) {
    return probe.left == enrolled.left && probe.finger_mask() == enrolled.finger_mask() &&
           probe.has_size >= enrolled.has_size;
}

bool is_confident(AdaptedScore score, double threshold) {
    // A lax threshold lets impostors in. Their placements must not stay after it is raised again.
    const double strict = std::max(threshold, default_threshold);
    return std::min(score.score, score.outline) >= strict + confident_margin && score.original >= strict;
}

void add_placement(HandHistory& history, const RecentPlacement& placement) {
    std::vector<RecentPlacement>& kept = history.placements;
    if (kept.size() >= max_recent_placements) {
        // The difference is negative after the clock was set back.
        if (std::chrono::abs(placement.time - kept.back().time) < placement_interval) {
            kept.back().hand = placement.hand;
            return;
        }
        kept.erase(kept.begin());
    }
    kept.push_back(placement);
}

void add_score(HandHistory& history, AdaptedScore score) {
    // However well the recent placements match, a hand is rejected once it is too far from its enrolment. The
    // tracked score reaches the threshold at that point too.
    const double tracked = std::min(score.score, score.original + max_adaptation_points);
    if (history.first_scores.size() < tracked_scores) {
        history.first_scores.push_back(tracked);
    }
    if (history.latest_scores.size() >= tracked_scores) {
        history.latest_scores.erase(history.latest_scores.begin());
    }
    history.latest_scores.push_back(tracked);
}

bool are_scores_sinking(const HandHistory& history, double threshold) {
    if (history.first_scores.size() < tracked_scores || history.latest_scores.size() < tracked_scores) {
        return false;
    }
    const double first_lead = median_score(history.first_scores) - threshold;
    return median_score(history.latest_scores) - threshold < std::max(sinking_margin, first_lead / 2);
}

}  // namespace handspan::matching
