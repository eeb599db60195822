#include "imaging/edge/guide.h"

#include <algorithm>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The spline is stiff along a finger's sides, and supple around the tip and near the webs, where the true
/// edge bends. Distances and wavelengths are in finger widths.
float guide_wavelength(float from_tip, float from_end) {
    return std::min({tuning::guide_wavelength, 0.9F + 3 * std::max(from_tip - 0.8F, 0.0F),
                     0.3F + 3 * std::max(from_end - 0.25F, 0.0F)});
}

}  // namespace

int tip_index_in(const Curve& curve, const Finger& finger) {
    const auto from_tip = [&](Vec point) { return (point - finger.tip).dot(point - finger.tip); };
    return static_cast<int>(std::ranges::min_element(curve, {}, from_tip) - curve.begin());
}

Curve guide_along(const Curve& rough, const Finger& finger, float width) {
    const Curve even = resampled_curve(rough, width / points_per_finger);
    const int count = count_of(even);
    const int tip = tip_index_in(even, finger);
    const auto in_widths = [](int points) { return static_cast<float>(points) / points_per_finger; };
    FrameVector<float> stiffness(count);
    for (int i = 0; i < count; ++i) {
        stiffness[i] =
            stiffness_for(points_per_finger * guide_wavelength(in_widths(std::abs(i - tip)),
                                                               in_widths(std::min(i, count - 1 - i))));
    }
    FrameVector<float> weights(count, 1);
    weights.front() = weights.back() = pinned_weight;
    Curve guide = smoothed_curve(even, weights, stiffness);
    // Iteratively reweighted least squares: points far from the spline lose their pull on it.
    for (int round = 0; round < 3; ++round) {
        const Curve normals = normals_of(guide);
        for (int i = 1; i + 1 < count; ++i) {
            const float off = (even[i] - guide[i]).dot(normals[i]) / (tuning::guide_tolerance * width);
            weights[i] = 1 / ((1 + off * off) * (1 + off * off));
        }
        guide = smoothed_curve(even, weights, stiffness);
    }
    return resampled_curve(guide, width / points_per_finger);
}

}  // namespace handspan::imaging
