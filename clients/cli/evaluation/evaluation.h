#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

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
    std::size_t attempts = 0;  ///< The number of rows that should give a record.
    std::size_t skipped = 0;   ///< The number of rows that expect a hint.
    std::size_t hands = 0;
    std::size_t shape_only_pairs = 0;
    std::vector<Failure> failures;
    std::vector<matching::ScoredPair> pairs;
    std::vector<NamedPair> weakest_genuine;
    std::vector<NamedPair> closest_impostors;
    std::optional<matching::ErrorRates> rates;

    [[nodiscard]] matching::Rate failure_rate() const;
    /// The main figures as pairs of label and text.
    [[nodiscard]] std::vector<std::pair<std::string, std::string>> summary() const;
};

/// Compares all pairs of labelled samples. A left hand is not paired with a right one, because such easy
/// impostor pairs would lower the error rates. Throws FileError.
Evaluation evaluate(const std::vector<ManifestRow>& rows, double threshold,
                    const std::function<void(std::size_t done)>& progress);

}  // namespace handspan::cli
