#pragma once

#include <functional>

#include "clients/cli/evaluation/manifest.h"
#include "matching/error_rates.h"

namespace handspan::cli {

struct Evaluation {
    struct Failure {
        std::string file;
        std::string hint;
    };
    struct NamedPair {
        std::string first;
        std::string second;
        double score = 0;
    };

    double threshold = 0;
    std::size_t attempts = 0;  ///< Rows that should give a record.
    std::size_t skipped = 0;   ///< Rows that should not.
    std::size_t hands = 0;
    std::size_t shape_only_pairs = 0;
    std::vector<Failure> failures;
    std::vector<matching::ScoredPair> pairs;
    std::vector<NamedPair> weakest_genuine;
    std::vector<NamedPair> closest_impostors;
    std::optional<matching::ErrorRates> rates;

    [[nodiscard]] matching::Rate failure_rate() const;
    /// Labels and figures, for a person.
    [[nodiscard]] std::vector<std::pair<std::string, std::string>> summary() const;
};

/// Compares each labelled sample with each other one. A left hand is not paired with a right one, which would
/// flatter the result. Throws FileError.
Evaluation evaluate(const std::vector<ManifestRow>& rows, double threshold,
                    const std::function<void(std::size_t done)>& progress);

}  // namespace handspan::cli
