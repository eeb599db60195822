#pragma once

#include <vector>

#include "matching/model.h"
#include "matching/training/selection.h"

namespace handspan::matching {

/// The similarities of the skin patterns of some impostor pairs. They depend on no model, and are slow to
/// compute, so all the models of a training share them.
class PatternImpostors {
public:
    explicit PatternImpostors(Selection samples);

    /// The scale from the pairs within these samples, or the built-in one if those are too few.
    [[nodiscard]] ScoreScale scale_for(const Selection& samples) const;

private:
    struct Pair {
        const TrainingSample* first;
        const TrainingSample* second;
        float similarity = 0;
    };

    std::vector<Pair> pairs_;
};

}  // namespace handspan::matching
