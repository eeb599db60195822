#pragma once

#include "matching/model.h"

namespace handspan::matching {

/// A score is -10 log10 of the estimated false-match rate: 30 means that one other hand in 1,000 comes as
/// close.
constexpr double default_threshold = 30;
constexpr double min_threshold = 1;
constexpr double max_score = 200;

struct Comparison {
    double score = 0;  ///< To one decimal.
    bool shape_only = false;
    bool same_side = true;      ///< A left hand is never a right one, and scores 0.
    bool skin_pattern = false;  ///< Whether both hands have a skin pattern, which then is part of the score.
};

/// Compares the fingers that both templates have. With fewer than two in common, the score is 0. Templates
/// that were extracted with the same finger mask compare best.
Comparison compare(const HandTemplate& a, const HandTemplate& b, const Model& model);

/// The best pair of hands, less what the second chance of two hands is worth.
Comparison compare(const Templates& a, const Templates& b, const Model& model);

/// The comparison of two templates of the same side whose shape_evidence() scores `shape_score`.
Comparison with_size_and_thickness(double shape_score, const HandTemplate& a, const HandTemplate& b,
                                   const Model& model);

/// The most that size and thickness can add to a score of this hand.
double most_from_size_and_thickness(const HandTemplate& hand, const Model& model);

/// Each of `candidates` is a chance of a false match, so a search needs this score for the false-match rate
/// that `threshold` gives a single comparison.
double identification_threshold(double threshold, std::size_t candidates);

}  // namespace handspan::matching
