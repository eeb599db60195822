#pragma once

#include <cstddef>
#include <optional>

#include "matching/score.h"

namespace handspan::matching {

/// What a sample of enrolled hands shows when each is compared with all the others. They are different
/// people before one reader, so they test the model on that very reader.
struct ImpostorTest {
    /// With fewer hands the test says too little, and more are not needed.
    static constexpr std::size_t min_hands = 20;
    static constexpr std::size_t max_hands = 64;

    std::size_t hands = 0;
    std::size_t pairs = 0;
    /// The shares of the pairs that reach the threshold, without the correction and with it.
    double uncorrected_false_match_rate = 0;
    double false_match_rate = 0;
    ScoreCorrection correction;
};

/// `hands` are of one side. One that seems to be an earlier one again is left out. Empty if too few remain.
std::optional<ImpostorTest> impostor_test_of(const Templates& hands, const Model& model, bool outline_only,
                                             double threshold);

}  // namespace handspan::matching
