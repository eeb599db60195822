#pragma once

#include "matching/pattern/tile_kernel.h"
#include "proto/record/skin_pattern.h"

namespace handspan::matching {

/// How much better two skin patterns agree in their best alignment than they do by chance. The unit makes the
/// similarities of different hands vary by about 3, so that a ScoreScale can treat them as it does
/// log-likelihood ratios.
float pattern_similarity(const proto::SkinPattern& a, const proto::SkinPattern& b);

/// Tells which of many patterns are worth a pattern_similarity() with the probe, in a thirtieth of its time.
class PatternScreen {
public:
    explicit PatternScreen(const proto::SkinPattern& probe);

    /// In the unit of pattern_similarity(), but lower, and much lower for a turned hand.
    [[nodiscard]] float rough_similarity(const proto::SkinPattern& other) const;

private:
    VectorGrid probe_;
};

}  // namespace handspan::matching
