#include "imaging/pipeline/quality.h"

#include <algorithm>
#include <cmath>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

float grade(float value, tuning::Grading scale) {
    return std::clamp((value - scale.useless) / (scale.ideal - scale.useless), 0.0F, 1.0F);
}

/// Half way between the mean gap and the worst.
float separation_of(const HandShape& hand) {
    float sum = 0;
    float count = 0;
    float worst = 1;
    for (int web = 0; web < 4; ++web) {
        if (hand.landmarks.is_usable_web(web)) {
            const float gap = grade(gap_at(hand, web), tuning::gap_width_grading) *
                              grade(depth_at(hand, web), tuning::gap_depth_grading);
            sum += gap;
            ++count;
            worst = std::min(worst, gap);
        }
    }
    return count > 0 ? (sum / count + worst) / 2 : 1;
}

int percent(float share) {
    return static_cast<int>(std::lround(100 * share));
}

}  // namespace

Quality quality_of(const TracedHand& traced, float log_odds, float visible_share) {
    const auto of_worst_finger = [&](auto measure, tuning::Grading scale) {
        float worst = 1;
        for (int finger = index_finger; finger <= little_finger; ++finger) {
            if (traced.shape.landmarks.usable[finger]) {
                worst = std::min(worst, grade(std::invoke(measure, traced.edges[finger]), scale));
            }
        }
        return percent(worst);
    };
    const auto contrast_of = [](const EdgeEvidence& edge) {
        return std::log2(edge.step / (edge.noise + tuning::hidden_noise));
    };
    // The overall quality is at least 1, because in a record 0 also means unknown (7.2.7).
    return {
        .overall = std::max(
            1, percent(grade(log_odds, {tuning::useless_log_odds, built_in_hand_model().confidence.bias}))),
        .contrast = of_worst_finger(contrast_of, tuning::contrast_grading),
        .sharpness = of_worst_finger(&EdgeEvidence::blur, tuning::blur_grading),
        .separation = percent(separation_of(traced.shape)),
        .completeness = percent(grade(visible_share, tuning::completeness_grading)),
        .regularity = of_worst_finger(&EdgeEvidence::roughness, tuning::roughness_grading)};
}

}  // namespace handspan::imaging
