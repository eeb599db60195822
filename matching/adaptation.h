#pragma once

#include <chrono>
#include <cstddef>
#include <vector>

#include "matching/hand_template.h"
#include "matching/model.h"
#include "matching/score.h"

// The rules by which an enrolment follows a changing hand.
namespace handspan::matching {

constexpr std::size_t max_recent_placements = 4;
/// A probe must score at least the threshold minus this against the original enrolment, or recent placements
/// do not count. So no chain of placements can lead further than this from the enrolment.
constexpr double max_adaptation_points = 10;
/// How many of a hand's first scores, and of its latest ones, are kept.
constexpr std::size_t tracked_scores = 5;

struct RecentPlacement {
    HandTemplate hand;
    std::chrono::sys_seconds time;
    bool operator==(const RecentPlacement&) const = default;
};

/// What the matches since its enrolment have shown of one hand. Each list has its oldest entry first.
struct HandHistory {
    std::vector<RecentPlacement> placements;
    std::vector<double> first_scores;
    std::vector<double> latest_scores;
    bool operator==(const HandHistory&) const = default;
};

/// A probe's scores against one enrolled hand.
struct AdaptedScore {
    double original = 0;  ///< Against the original enrolment alone.
    double score = 0;     ///< The score that decides. It is never below `original`.
    double outline = 0;   ///< The same without the skin pattern, which does not adapt.
};

/// Gives a probe whose comparison with `enrolled` was `original` a second one, with the enrolment and the
/// recent placements combined.
AdaptedScore adapted_score(const Comparison& original, const HandTemplate& probe,
                           const HandTemplate& enrolled, const HandHistory& history, double threshold,
                           const Model& model, const ScoreOptions& options = {});

/// Whether the probe has the enrolment's side and fingers, and a size if the enrolment has one. Only such a
/// probe may enter the history.
bool is_measured_alike(const HandTemplate& probe, const HandTemplate& enrolled);

/// Whether a match is sure enough for its placement to be kept.
bool is_confident(AdaptedScore score, double threshold);

/// Adds a placement. Once the history is full, at most one older placement an hour gives way.
void add_placement(HandHistory& history, const RecentPlacement& placement);

/// Adds the score of a match.
void add_score(HandHistory& history, AdaptedScore score);

/// Whether the latest scores are near the threshold, or have lost half of the first ones' lead over it.
bool are_scores_sinking(const HandHistory& history, double threshold);

}  // namespace handspan::matching
