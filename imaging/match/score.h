#pragma once

#include "imaging/match/record_templates.h"

namespace handspan::imaging {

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

/// The distances between different hands, which are close to log-normal.
struct Strangers {
    float median = 1;
    float log_deviation = 1;
};

/// All that is fitted to data. docs/matching.md says how.
struct MatchModel {
    Measures weights{};  ///< With these, placements of one hand are 1 apart on average.
    Strangers with_size;
    Strangers shape_only;

    [[nodiscard]] float distance(const Measures& differences) const;
    [[nodiscard]] double score(float distance, bool has_size) const;
};

constexpr MatchModel fitted_model = {
    {0.124F, 0.079F, 0.397F, 0.143F, 0.108F, 0.326F, 1.22F, 2.07F}, {3.53F, 0.259F}, {3.05F, 0.275F}};

struct Comparison {
    double score = 0;  ///< To one decimal.
    bool shape_only = false;
    bool same_side = true;  ///< A left hand is never a right one, and scores 0.
};

Comparison compare(const HandTemplate& a, const HandTemplate& b, const MatchModel& model = fitted_model);
/// The best pair, less what the second chance of two hands is worth.
Comparison compare(const Templates& a, const Templates& b);

/// Each of `candidates` is a chance of a false match, so a search needs this much for the same rate.
double tightened(double threshold, std::size_t candidates);

}  // namespace handspan::imaging
