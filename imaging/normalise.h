#pragma once

#include "imaging/shape/hand.h"
#include "proto/chain/chain_code.h"

namespace handspan::imaging {

/// The standard pose (6.2, our reading): fingers to the left, thumb at the bottom, y up, and the origin at
/// the middle finger's base. Lengths stay in image pixels.
class Pose {
public:
    explicit Pose(const HandShape& hand);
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

NormalHand normalise(const HandShape& hand);

struct Silhouette {
    std::vector<proto::Point> points;
    Vec start;  ///< In the pose's coordinates.
};

/// Traces the pixels that the hand covers at `scale` times the image's resolution.
Silhouette trace(const NormalHand& hand, float scale, proto::ChainCode code);

}  // namespace handspan::imaging
