#pragma once

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The standard pose (6.2, our reading): fingers to the left, thumb at the bottom, y up, and the origin at
/// the middle finger's base. Lengths stay in image pixels.
class Pose {
public:
    /// Without an `axis`, the middle finger's is taken.
    explicit Pose(const HandShape& hand, std::optional<Vec> axis = std::nullopt);
    [[nodiscard]] Vec undone(Vec point) const { return origin_ + right_ * point.x + up_ * point.y; }
    [[nodiscard]] Vec operator()(Vec pixel) const {
        return {(pixel - origin_).dot(right_), (pixel - origin_).dot(up_)};
    }

private:
    Vec origin_;
    Vec right_;
    Vec up_;
};

/// A hand in the standard pose, closed by a vertical cut at a place that its fingers' length fixes.
struct NormalHand {
    Pose pose;
    Outline outline;       ///< From the bottom of the cut to its top.
    float seen_share = 1;  ///< Of the palm up to the cut. The rest is a straight continuation.
};

NormalHand normalise(const HandShape& hand, std::optional<Vec> axis = std::nullopt);

/// The same hand from the side: x as in its pose, and y up from the platen.
struct SideView {
    Outline outline;
    // Before the pose is applied.
    Vec camera;
    Vec target;
};

}  // namespace handspan::imaging
