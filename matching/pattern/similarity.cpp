#include "matching/pattern/similarity.h"

#include <algorithm>
#include <cmath>

#include "matching/pattern/direction_field.h"
#include "matching/pattern/tile_alignment.h"

namespace handspan::matching {
namespace {

constexpr float similarity_per_deviation = 6.5F;
/// Different hands stay below 7 deviations, so a better alignment than this would change no decision.
constexpr float decisive_deviations = 12;
/// A hand that turns or tips before the camera shears its palm, or changes the logarithm of its length, by up
/// to one and a half times this.
constexpr float view_step = 0.25F;

}  // namespace

float pattern_similarity(const proto::SkinPattern& a, const proto::SkinPattern& b) {
    // The tiles belong to the first pattern. A fixed order makes the result the same for both orders of the
    // arguments.
    const bool is_ordered = a.packed() < b.packed();
    const DirectionField first = DirectionField(is_ordered ? a : b).whitened();
    const DirectionField second = DirectionField(is_ordered ? b : a).whitened();
    float best = TileAlignment(first.grid(), second.grid()).best_affine();
    for (const float lengthening : {0.0F, -view_step, view_step}) {
        for (const float shear : {0.0F, -view_step, view_step}) {
            if ((lengthening != 0 || shear != 0) && best < decisive_deviations) {
                // Each field is warped half of the way, so that neither loses more detail than the other.
                const cv::Matx22f half(1, shear / 2, 0, std::exp(lengthening / 2));
                const TileAlignment alignment(first.warped(half.inv()).grid(), second.warped(half).grid());
                best = std::max(best, alignment.best_affine());
            }
        }
    }
    return similarity_per_deviation * best;
}

PatternScreen::PatternScreen(const proto::SkinPattern& probe)
    : probe_(DirectionField(probe).whitened().grid()) {}

float PatternScreen::rough_similarity(const proto::SkinPattern& other) const {
    return similarity_per_deviation * TileAlignment(probe_, DirectionField(other).grid()).best_shift();
}

}  // namespace handspan::matching
