#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "clients/cli/evaluation/acquisition.h"
#include "matching/error_rates.h"
#include "matching/labels.h"
#include "matching/model.h"

namespace handspan::cli {

/// The errors among some of the comparisons.
struct Errors {
    std::size_t genuine_pairs = 0;
    std::size_t impostor_pairs = 0;
    std::optional<matching::ErrorRates> rates;  ///< Empty without both kinds of pair.
};

struct Evaluation {
    struct NamedPair {
        std::string first;
        std::string second;
        double score = 0;
    };

    double threshold = 0;
    std::size_t attempts = 0;  ///< The number of rows that should give a record.
    std::size_t skipped = 0;   ///< The number of rows that expect a hint.
    std::vector<UnusedRow> failures;
    std::size_t hands = 0;

    std::vector<matching::ScoredPair> pairs;
    std::size_t shape_only_pairs = 0;
    std::vector<NamedPair> weakest_genuine;
    std::vector<NamedPair> closest_impostors;
    Errors all_pairs;

    /// Each has all the impostor pairs. Both are empty if the manifest names no sittings.
    std::optional<Errors> same_sitting;
    std::optional<Errors> other_sittings;

    std::size_t enrolled_hands = 0;
    std::optional<Errors> enrolments;  ///< Empty if no hand has enough placements.

    std::size_t low_quality_samples = 0;
    std::optional<Errors> without_low_quality;  ///< Empty if fewer than ten samples state a quality.

    [[nodiscard]] matching::Rate failure_rate() const;
};

/// Chooses the model that scores two samples.
using ModelChoice = std::function<const matching::Model&(const matching::Labels&, const matching::Labels&)>;

Evaluation evaluate(const SampleSet& set, const ModelChoice& model_for, double threshold);

}  // namespace handspan::cli
