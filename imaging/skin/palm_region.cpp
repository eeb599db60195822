#include "imaging/skin/palm_region.h"

#include <complex>

namespace handspan::imaging {
namespace {

// Points are complex numbers, so that a turn with a change of scale is one product. The typical hand is the
// shape model's mean.
using Complex = std::complex<float>;

/// A finger's root lies on its axis, this far below its webs.
constexpr float root_depth = 0.1F;
/// The mean length of the middle and the ring finger.
constexpr float typical_finger_length = 0.97F;
/// The region on the typical hand. Stored patterns depend on it.
constexpr Complex region_corner = {-0.54F, 0.02F};
constexpr float region_side = 0.991F;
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

HandShape typical_hand() {
    const ShapeModel::Coordinates& mean = built_in_hand_model().shape.mean;
    const auto point = [&](int number) { return Vec(mean[2 * number], mean[2 * number + 1]); };
    HandShape hand;
    for (int web = 0; web < 4; ++web) {
        hand.webs[web] = point(ShapeModel::first_web + web);
    }
    for (int i = thumb; i <= little_finger; ++i) {
        const Vec axis = unit(point(i) - point(ShapeModel::first_joint + i));
        hand.fingers[i] = {point(i), axis, (point(i) - hand.base_of(i)).dot(axis)};
    }
    return hand;
}

float size_of(const HandShape& hand) {
    return (hand.fingers[middle_finger].length + hand.fingers[ring_finger].length) /
           (2 * typical_finger_length);
}

/// A point of the hand, mirrored if needed, from the web below the middle finger.
Complex complex_of(const HandShape& hand, Vec point) {
    const Vec offset = point - hand.webs[middle_finger];
    return {hand.mirrored ? -offset.x : offset.x, offset.y};
}

/// The long fingers' roots and webs.
FrameVector<Correspondence> roots_and_webs(const HandShape& hand) {
    static const HandShape typical = typical_hand();
    const auto root_of = [](const Finger& finger, float size) {
        return finger.tip - finger.axis * (finger.length + root_depth * size);
    };
    FrameVector<Correspondence> points;
    const auto add = [&](Vec on_typical, Vec seen, bool is_measured) {
        points.push_back(
            {{on_typical.x, on_typical.y}, complex_of(hand, seen), is_measured ? 1 : imputed_weight});
    };
    for (int i = index_finger; i <= little_finger; ++i) {
        add(root_of(typical.fingers[i], 1), root_of(hand.fingers[i], size_of(hand)),
            hand.landmarks.usable[i]);
        if (i < little_finger) {
            add(typical.webs[i], hand.webs[i], hand.landmarks.is_usable_web(i));
        }
    }
    return points;
}

cv::Vec3f outer_edge_by(const HandShape& hand, const Similarity& by_fingers) {
    int at = hand.landmarks.last_tip();
    const auto on_typical_hand = [&] {
        return (complex_of(hand, hand.outline[at]) - by_fingers.shift) / by_fingers.factor;
    };
    cv::Vec3f edge;
    std::ranges::transform(ShapeModel::outer_edge_y, edge.val, [&](float y) {
        while (at + 1 < count_of(hand.outline) && on_typical_hand().imag() < y) {
            ++at;
        }
        return on_typical_hand().real();
    });
    return edge;
}

}  // namespace

cv::Vec3f outer_edge_of(const HandShape& hand) {
    return outer_edge_by(hand, fit_similarity(roots_and_webs(hand)));
}

PalmRegion palm_region_of(const HandShape& hand) {
    FrameVector<Correspondence> points = roots_and_webs(hand);
    const Similarity by_fingers = fit_similarity(points);
    const cv::Vec3f edge = outer_edge_by(hand, by_fingers);
    for (int i = 0; i < cv::Vec3f::rows; ++i) {
        const float y = ShapeModel::outer_edge_y.at(i);
        points.push_back({{built_in_hand_model().shape.outer_edge[i], y}, by_fingers({edge[i], y}), 1});
    }
    Similarity fit = fit_similarity(points);
    // Spreading widens the palm and shortens the fingers, so the mean of both scales is the steadiest.
    fit.factor *= std::sqrt(size_of(hand) / std::abs(fit.factor));
    const auto vec_of = [&](Complex number) {
        return Vec(hand.mirrored ? -number.real() : number.real(), number.imag());
    };
    return {hand.webs[middle_finger] + vec_of(fit(region_corner)), vec_of(fit.factor * region_side),
            vec_of(fit.factor * Complex(0, region_side))};
}

}  // namespace handspan::imaging
