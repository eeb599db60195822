#pragma once

#include <span>

#include "imaging/outline/outline.h"

namespace handspan::imaging {

/// An open line of points, such as a part of an outline.
using Curve = FrameVector<Vec>;

/// The unit normal at a point of a curve. It points outwards if the curve is part of a clockwise outline.
inline Vec normal_of(const Curve& curve, int index) {
    const Vec along = unit(curve[std::min(index + 1, count_of(curve) - 1)] - curve[std::max(index - 1, 0)]);
    return {along.y, -along.x};
}

/// Points at equal distances along a curve, about `spacing` apart. The first and the last point are kept.
Curve resampled_curve(std::span<const Vec> curve, float spacing);

/// A smoothing spline (Whittaker's smoother). It keeps each point near its place as firmly as its weight
/// says, and resists bending there as firmly as its stiffness says. Points of weight 0 are interpolated. At
/// least two weights must be positive.
Curve smoothed_curve(const Curve& curve, std::span<const float> weights, std::span<const float> stiffness);

/// The stiffness that halves a wave which is `wavelength` points long.
constexpr float stiffness_for(float wavelength) {
    const float per_radian = wavelength / 6.2832F;
    return per_radian * per_radian * per_radian * per_radian;
}

}  // namespace handspan::imaging
