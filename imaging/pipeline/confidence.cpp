#include "imaging/pipeline/confidence.h"

#include <algorithm>
#include <cmath>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// A doubt's value, for a measure that is `ratio` times as bad as that of an ordinary hand may be.
float doubt_for(float ratio) {
    const float limited =
        std::isnan(ratio) ? tuning::max_doubt_ratio : std::clamp(ratio, 0.0F, tuning::max_doubt_ratio);
    return std::log1p(std::pow(limited, tuning::doubt_sharpness)) / tuning::doubt_sharpness;
}

/// The highest ratio among the usable long fingers, or among each `together` neighbours.
Doubt worst_of(const HandShape& hand, Hint hint, int together, auto ratio_of) {
    FingerHint remedy = {hint};
    float worst = 0;
    for (int first = index_finger; first + together <= little_finger + 1; ++first) {
        const Fingers fingers = Fingers().set(first).set(first + together - 1);
        if (const float ratio = (fingers & ~hand.landmarks.usable).none() ? ratio_of(first) : 0;
            !(ratio <= worst)) {
            worst = ratio;
            remedy.fingers = fingers;
        }
    }
    return {doubt_for(worst), remedy};
}

/// A finger's widths from below its tip to above its webs, as shares of its mean width.
using Widths = std::array<float, tuning::width_stations>;

Widths widths_of(const HandShape& hand, int number) {
    const Finger& finger = hand.fingers[number];
    Widths widths{};
    for (const int step : {-1, 1}) {
        int i = hand.landmarks.tips[number];
        for (std::size_t station = 0; station < widths.size(); ++station) {
            const float depth =
                finger.length * std::lerp(tuning::first_width_station, tuning::last_width_station,
                                          static_cast<float>(station) / (widths.size() - 1));
            while (std::abs(i - hand.landmarks.tips[number]) < hand.landmarks.side_count(number) &&
                   (finger.tip - hand.outline[i]).dot(finger.axis) < depth) {
                i += step;
            }
            widths[station] += std::abs(cross(finger.axis, hand.outline[i] - finger.tip)) / finger.width;
        }
    }
    return widths;
}

/// How much a finger narrows again below a wider place, as it does below a coin or a ring.
float narrowing_of(const Widths& widths) {
    float widest = 0;
    float most = 0;
    for (const float width : widths) {
        widest = std::max(widest, width);
        most = std::max(most, widest - width);
    }
    return most;
}

}  // namespace

Confidence::Confidence(const TracedHand& hand) {
    namespace usual = tuning::usual;
    const HandShape& shape = hand.shape;
    const auto& edges = hand.edges;
    const auto of_fingers = [&](Hint hint, auto ratio_of) { return worst_of(shape, hint, 1, ratio_of); };
    const auto of_gaps = [&](auto ratio_of) { return worst_of(shape, Hint::spread_fingers, 2, ratio_of); };
    const auto of_edges = [&](auto ratio_of) {
        return of_fingers(Hint::uncover_finger, [&](int finger) { return ratio_of(edges[finger]); });
    };
    float least_blur = HUGE_VALF;
    for (int finger = index_finger; finger <= little_finger; ++finger) {
        least_blur = std::min(least_blur, shape.landmarks.usable[finger] ? edges[finger].blur : HUGE_VALF);
    }
    const ShapeFit by_fingers(without_long_webs(shape.points()));
    const auto rise_of = [&](int web) {
        return (shape.webs[web] - by_fingers.point(ShapeModel::first_web + web))
                   .dot(shape.fingers[web].axis) /
               shape.finger_width();
    };
    doubts_ = {
        of_edges([](const EdgeEvidence& edge) { return edge.noise / edge.step / usual::noise_share; }),
        of_edges([](const EdgeEvidence& edge) { return edge.roughness / usual::roughness; }),
        of_edges([](const EdgeEvidence& edge) { return usual::weakest_share / edge.weakest_share; }),
        of_edges([](const EdgeEvidence& edge) { return usual::tip_share / edge.tip_share; }),
        of_fingers(Hint::uncover_finger,
                   [&](int finger) { return narrowing_of(widths_of(shape, finger)) / usual::narrowing; }),
        Doubt{doubt_for((least_blur - 1) / usual::blur), {Hint::hold_still}},
        of_fingers(Hint::hold_still,
                   [&](int finger) { return (edges[finger].blur - least_blur) / usual::extra_blur; }),
        of_gaps([&](int web) { return usual::gap_width / gap_at(shape, web); }),
        of_gaps([&](int web) { return rise_of(web) / usual::web_rise; }),
        Doubt{doubt_for(ShapeFit(shape.points()).deviation() / usual::deviation), {Hint::flatten_hand}},
        // is_too_low() expects this one last.
        Doubt{doubt_for((tuning::flat_finger_length - shape.finger_length() / shape.finger_width()) /
                        usual::shortening),
              {Hint::flatten_hand}},
    };
}

ConfidenceModel::Measures Confidence::measures() const {
    ConfidenceModel::Measures values;
    std::ranges::transform(doubts_, values.val, &Doubt::value);
    return values;
}

float Confidence::log_odds() const {
    return built_in_hand_model().confidence.log_odds(measures());
}

bool Confidence::is_too_low() const {
    ConfidenceModel::Measures values = measures();
    float& shortening = values[ConfidenceModel::Measures::rows - 1];
    shortening = std::max(shortening - tuning::tolerated_shortening, 0.0F);
    return built_in_hand_model().confidence.log_odds(values) < tuning::min_log_odds;
}

FingerHint Confidence::remedy() const {
    // Any fault also distorts the shape, so the posture is blamed only if nothing else stands out as much.
    const auto blame = [](const Doubt& doubt) {
        return doubt.value * (doubt.remedy.hint == Hint::flatten_hand ? tuning::posture_blame : 1);
    };
    return std::ranges::max_element(doubts_, {}, blame)->remedy;
}

}  // namespace handspan::imaging
