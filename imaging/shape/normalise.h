#pragma once

#include <optional>

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The transform from image coordinates to the standard pose, as we read 6.2: fingers to the left, thumb at
/// the bottom, y up, and the origin at the middle finger's base. Lengths stay in image pixels.
class Pose {
public:
    /// `axis` is the direction of the fingers. It defaults to the middle finger's.
    explicit Pose(const HandShape& hand, std::optional<Vec> axis = std::nullopt);
    [[nodiscard]] Vec to_image(Vec point) const { return origin_ + right_ * point.x + up_ * point.y; }
    [[nodiscard]] Vec operator()(Vec pixel) const {
        return {(pixel - origin_).dot(right_), (pixel - origin_).dot(up_)};
    }

private:
    Vec origin_;
    Vec right_;
    Vec up_;
};

/// A hand in the standard pose, closed at the wrist by a vertical cut whose position follows from the
/// fingers' length.
struct NormalisedHand {
    Pose pose;
    Outline outline;  ///< From the bottom of the cut to its top.
    /// The share of the palm up to the cut that was seen. The rest of the outline is extended in straight
    /// lines.
    float visible_share = 1;
};

NormalisedHand normalise(const HandShape& hand, std::optional<Vec> axis = std::nullopt);

/// A hand's profile from the side: x as in the standard pose, and y up from the platen.
struct SideView {
    Outline outline;
    // The virtual camera and the point that it looks at, in record pixels before the pose is applied.
    Vec camera;
    Vec target;
};

}  // namespace handspan::imaging
