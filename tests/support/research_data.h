#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "matching/evaluation/evaluation.h"
#include "matching/training/train.h"

namespace handspan::tests {

/// The error rates of some pictures, by outline and with the skin pattern.
struct Accuracy {
    double record_share = 0;   ///< Of the pictures, those that give a record.
    double pattern_share = 0;  ///< Those that also show a pattern.
    matching::Evaluation by_outline;
    matching::Evaluation with_pattern;
};

/// The errors of several evaluations together.
struct ErrorCounts {
    int genuine_pairs = 0;
    int false_rejects = 0;
    int impostor_pairs = 0;
    int false_matches = 0;

    ErrorCounts& operator+=(const matching::Evaluation& evaluation);
};

/// The research data, with models that are trained on it as the built-in one is. Each pair is scored by a
/// model that saw neither of its people.
class ResearchData {
public:
    explicit ResearchData(std::filesystem::path folder);

    /// The palms between pegs as they were photographed.
    [[nodiscard]] Accuracy of_pegs() const;
    /// The same with one of camera_changes() in each picture.
    [[nodiscard]] Accuracy of_pegs_with(std::string_view change) const;
    /// Each folder of cameras/, on which nothing is trained, by the built-in model.
    [[nodiscard]] std::map<std::string, Accuracy> of_other_cameras() const;
    /// The errors by outline of all sets together, and then without the tenth that has the lowest quality.
    [[nodiscard]] std::array<ErrorCounts, 2> with_and_without_lowest_quality() const;

private:
    std::filesystem::path folder_;
    matching::HeldOutModels models_;
};

/// What became of pictures with one of light_changes(), compared with their plain pictures.
struct LightOutcomes {
    int pictures = 0;
    int records = 0;
    int mismatches = 0;  ///< Of the records, by outline.
    int patterns = 0;    ///< The records that were also compared by their skin patterns.
    int pattern_mismatches = 0;

    void add(const matching::HandTemplate& plain, const std::optional<matching::HandTemplate>& changed);
};

/// Takes one in `stride` of the pictures of all sets.
std::map<std::string_view, LightOutcomes> under_light_changes(const std::filesystem::path& folder,
                                                              std::size_t stride);

/// For each of the first simulated people, the share of simulated strangers whose outline matches that
/// person's enrolment of three. The reader is not calibrated, so only shapes are compared.
std::vector<double> simulated_false_match_rates(std::uint32_t subjects, std::uint32_t strangers);

}  // namespace handspan::tests
