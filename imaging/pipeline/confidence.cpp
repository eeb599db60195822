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

struct Taper {
    float at_tip = 0;     ///< The width just below the tip. An object that covers the tip leaves it square.
    float narrowing = 0;  ///< How much the finger narrows again below a wider place, as it does below a coin.
};

/// In the finger's own widths.
Taper taper_of(const HandShape& hand, int number) {
    const Finger& finger = hand.fingers[number];
    const int tip = hand.landmarks.tips[number];
    const int side_count = hand.landmarks.side_count(number);
    const auto depth_of = [&](int i) {
        return (finger.tip - hand.outline[i]).dot(finger.axis) / finger.width;
    };
    const auto aside = [&](int i) { return cross(finger.axis, hand.outline[i] - finger.tip) / finger.width; };
    Taper taper;
    for (const int step : {-1, 1}) {
        int i = tip + step * std::min(side_count, 1);
        while (std::abs(i - tip) < side_count && depth_of(i) < tuning::bluntness_depth) {
            i += step;
        }
        const int inner = i == tip ? i : i - step;
        const float past = (depth_of(i) - tuning::bluntness_depth) / (depth_of(i) - depth_of(inner));
        taper.at_tip += std::abs(std::lerp(aside(i), aside(inner), std::clamp(past, 0.0F, 1.0F)));
    }
    float widest = 0;
    for (int before = tip, after = tip; tip - before < share_of(side_count, tuning::upper_finger_share);
         --before) {
        while (after - tip < side_count && depth_of(after) < depth_of(before)) {
            ++after;
        }
        const float width = std::abs(aside(after) - aside(before));
        widest = std::max(widest, width);
        taper.narrowing = std::max(taper.narrowing, widest - width);
    }
    return taper;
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
    // Webs that all lie high only tell that the fingers are short.
    float least_rise = HUGE_VALF;
    for (int web = index_finger; web < little_finger; ++web) {
        least_rise = std::min(least_rise, shape.landmarks.is_usable_web(web) ? rise_of(web) : HUGE_VALF);
    }
    const auto decisive = [](Doubt doubt) { return Doubt{doubt.value, doubt.remedy, true}; };
    const float shortening = tuning::flat_finger_length - shape.finger_length() / shape.finger_width();
    doubts_ = {
        of_edges([](const EdgeEvidence& edge) { return edge.noise / edge.step / usual::noise_share; }),
        of_edges([](const EdgeEvidence& edge) { return edge.roughness / usual::roughness; }),
        decisive(
            of_edges([](const EdgeEvidence& edge) { return usual::weakest_share / edge.weakest_share; })),
        decisive(of_edges([](const EdgeEvidence& edge) { return usual::tip_share / edge.tip_share; })),
        decisive(of_fingers(Hint::uncover_finger,
                            [&](int i) { return taper_of(shape, i).narrowing / usual::narrowing; })),
        decisive(of_fingers(
            Hint::uncover_finger,
            [&](int i) { return (taper_of(shape, i).at_tip - tuning::round_tip_width) / usual::bluntness; })),
        Doubt{doubt_for((least_blur - 1) / usual::blur), {Hint::hold_still}},
        decisive(of_fingers(Hint::hold_still,
                            [&](int i) { return (edges[i].blur - least_blur) / usual::extra_blur; })),
        decisive(of_gaps([&](int web) { return usual::gap_width / gap_at(shape, web); })),
        decisive(
            of_gaps([&](int web) { return (rise_of(web) - std::max(least_rise, 0.0F)) / usual::web_rise; })),
        decisive({doubt_for(ShapeFit(shape.points()).deviation() / usual::deviation), {Hint::flatten_hand}}),
        // is_too_low() expects this one last.
        Doubt{doubt_for(shortening / usual::shortening), {Hint::flatten_hand}},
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
    return built_in_hand_model().confidence.log_odds(values) < tuning::min_log_odds ||
           std::ranges::any_of(
               doubts_,
               [](const Doubt& doubt) {
                   return doubt.is_decisive && doubt.value > tuning::max_decisive_doubt;
               });
}

FingerHint Confidence::remedy() const {
    // Fingers that touch also hide and blur each other's edges.
    for (const Doubt& doubt : doubts_) {
        if (doubt.remedy.hint == Hint::spread_fingers && doubt.value > tuning::max_decisive_doubt) {
            return doubt.remedy;
        }
    }
    std::array<float, hint_texts.size()> blame{};
    for (const Doubt& doubt : doubts_) {
        const bool is_indirect =
            doubt.remedy.hint == Hint::flatten_hand || doubt.remedy.hint == Hint::hold_still;
        blame.at(static_cast<std::size_t>(doubt.remedy.hint)) +=
            std::pow(doubt.value * (is_indirect ? tuning::indirect_blame : 1), 2.0F);
    }
    const auto hint = static_cast<Hint>(std::ranges::max_element(blame) - blame.begin());
    return std::ranges::max_element(
               doubts_, {}, [&](const Doubt& doubt) { return doubt.remedy.hint == hint ? doubt.value : -1; })
        ->remedy;
}

}  // namespace handspan::imaging
