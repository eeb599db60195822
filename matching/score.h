#pragma once

#include "matching/record_templates.h"

namespace handspan::matching {

/// A score is -10 log10 of the estimated false-match rate: 30 means that one other hand in 1,000 comes as
/// close.
constexpr double default_threshold = 30;
constexpr double min_threshold = 1;
constexpr double max_score = 200;

/// The measures in which two hands differ. Size is first.
constexpr std::array measure_names = {"size",         "web_depth", "inner_lengths",  "outer_lengths",
                                      "knuckle_gaps", "widths",    "width_profiles", "contours"};
using Measures = std::array<float, measure_names.size()>;

/// Mean absolute differences, in millimetres. Size is 0 unless both have one.
Measures differences(const HandTemplate& a, const HandTemplate& b);
/// The same with 0 for the last two, the profiles. It reads a tenth as much, and its distance is never
/// greater.
Measures length_differences(const HandTemplate& a, const HandTemplate& b);

/// The distances between different hands, which are close to log-normal.
struct Strangers {
    float median = 1;
    float log_deviation = 1;
};

struct Population {
    Strangers with_size;
    Strangers shape_only;
};

/// All that is fitted to data. docs/matching.md says how.
struct MatchModel {
    Measures weights{};  ///< With these, placements of one hand are 1 apart on average.
    /// For each kind of template. A kind with fewer than two fingers has none.
    std::array<Population, HandTemplate::kinds> populations;

    [[nodiscard]] float distance(const Measures& differences) const;
    [[nodiscard]] double score(float distance, bool has_size, std::size_t kind = 0) const;
};

constexpr MatchModel fitted_model = {{0.117F, 0.084F, 0.407F, 0.142F, 0.111F, 0.329F, 1.41F, 2.13F},
                                     {{
                                         {{3.62F, 0.254F}, {3.14F, 0.265F}},  // A whole hand.
                                         {{3.2F, 0.257F}, {2.71F, 0.258F}},   // Without index.
                                         {{2.79F, 0.237F}, {2.29F, 0.265F}},  // Without middle.
                                         {{2.2F, 0.3F}, {1.64F, 0.299F}},     // Without index and middle.
                                         {{3.02F, 0.269F}, {2.57F, 0.291F}},  // Without ring.
                                         {{1.93F, 0.384F}, {1.05F, 0.216F}},  // Without index and ring.
                                         {{1.84F, 0.362F}, {1.06F, 0.254F}},  // Without middle and ring.
                                         {},
                                         {{3.54F, 0.295F}, {3.04F, 0.3F}},    // Without little.
                                         {{2.48F, 0.399F}, {1.96F, 0.382F}},  // Without index and little.
                                         {{1.75F, 0.359F}, {1.03F, 0.249F}},  // Without middle and little.
                                         {},
                                         {{2.46F, 0.348F}, {1.98F, 0.366F}},  // Without ring and little.
                                     }}};

/// What the thicknesses add to a score, or take from it: 0 unless both have one.
double thickness_points(const HandTemplate& a, const HandTemplate& b);

struct Comparison {
    double score = 0;  ///< To one decimal.
    bool shape_only = false;
    bool same_side = true;  ///< A left hand is never a right one, and scores 0.
};

/// Templates of different kinds score 0.
Comparison compare(const HandTemplate& a, const HandTemplate& b, const MatchModel& model = fitted_model);
/// The best pair, less what the second chance of two hands is worth.
Comparison compare(const Templates& a, const Templates& b);

/// Each of `candidates` is a chance of a false match, so a search needs this much for the same rate.
double identification_threshold(double threshold, std::size_t candidates);

}  // namespace handspan::matching
