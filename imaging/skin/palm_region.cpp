#include "imaging/skin/palm_region.h"

#include <complex>

namespace handspan::imaging {
namespace {

// Points are complex numbers, so that a turn with a change of scale is one product. On the typical hand, the
// unit is the middle finger's length, the origin lies among the webs, x runs towards the little finger and y
// to the wrist.
using Complex = std::complex<float>;

/// On each long finger's axis, a tenth of a unit below its webs.
constexpr std::array<Complex, 4> typical_bases = {
    {{-0.437F, 0.07F}, {-0.144F, 0.052F}, {0.126F, 0.122F}, {0.379F, 0.224F}}};
constexpr std::array<Complex, 3> typical_webs = {{{-0.285F, -0.046F}, {0.006F, -0.051F}, {0.279F, 0.096F}}};
constexpr std::array<Complex, 3> typical_outer_edge = {{{0.49F, 0.3F}, {0.481F, 0.45F}, {0.467F, 0.6F}}};
constexpr Complex region_corner = {-0.55F, 0.02F};

/// A point further than this from where the fit expects it counts as an outlier.
constexpr float fit_tolerance = 0.06F;
/// The weight of a finger or web that was imputed. It is not 0, because two fingers alone fix the turn
/// poorly.
constexpr float imputed_weight = 0.2F;

struct Correspondence {
    Complex typical;
    Complex seen;
    float weight;
};

struct Similarity {
    Complex factor = 1;
    Complex shift;

    [[nodiscard]] Complex operator()(Complex typical) const { return factor * typical + shift; }
};

/// Iteratively reweighted least squares.
Similarity fit_similarity(const FrameVector<Correspondence>& points) {
    Similarity fit;
    for (int round = 0; round < 3; ++round) {
        const auto weight_of = [&](const Correspondence& point) {
            const float off =
                std::norm((fit(point.typical) - point.seen) / fit.factor) / (fit_tolerance * fit_tolerance);
            return round == 0 ? point.weight : point.weight / (1 + off * off);
        };
        float total = 0;
        float spread = 0;
        Complex typical;
        Complex seen;
        Complex product;
        for (const Correspondence& point : points) {
            const float weight = weight_of(point);
            total += weight;
            typical += weight * point.typical;
            seen += weight * point.seen;
            spread += weight * std::norm(point.typical);
            product += weight * std::conj(point.typical) * point.seen;
        }
        fit.factor = (product - std::conj(typical) * seen / total) / (spread - std::norm(typical) / total);
        fit.shift = (seen - fit.factor * typical) / total;
    }
    return fit;
}

}  // namespace

PalmRegion palm_region_of(const HandShape& hand) {
    const float handedness = hand.mirrored ? -1 : 1;
    const Vec origin = hand.webs[middle_finger];
    const auto complex_of = [&](Vec point) {
        return Complex((point.x - origin.x) * handedness, point.y - origin.y);
    };
    const auto vec_of = [&](Complex number) { return Vec(number.real() * handedness, number.imag()); };
    const float length = (hand.fingers[middle_finger].length + hand.fingers[ring_finger].length) / 1.94F;

    FrameVector<Correspondence> points;
    for (int finger = index_finger; finger <= little_finger; ++finger) {
        const Finger& own = hand.fingers[finger];
        points.push_back({typical_bases[finger - 1],
                          complex_of(own.tip - own.axis * (own.length + length / 10)),
                          hand.landmarks.usable[finger] ? 1 : imputed_weight});
        if (finger < little_finger) {
            points.push_back({typical_webs[finger - 1], complex_of(hand.webs[finger]),
                              hand.landmarks.is_usable_web(finger) ? 1 : imputed_weight});
        }
    }
    const Similarity by_fingers = fit_similarity(points);
    int at = hand.landmarks.last_tip();
    for (const Complex typical : typical_outer_edge) {
        const auto on_typical_hand = [&] {
            return (complex_of(hand.outline[at]) - by_fingers.shift) / by_fingers.factor;
        };
        while (at + 1 < count_of(hand.outline) && on_typical_hand().imag() < typical.imag()) {
            ++at;
        }
        points.push_back({typical, by_fingers({on_typical_hand().real(), typical.imag()}), 1});
    }
    Similarity fit = fit_similarity(points);
    // Spreading widens the palm and shortens the fingers, so the mean of both scales is the steadiest.
    fit.factor *= std::sqrt(length / std::abs(fit.factor));
    return {origin + vec_of(fit(region_corner)), vec_of(fit.factor), vec_of(fit.factor * Complex(0, 1))};
}

}  // namespace handspan::imaging
