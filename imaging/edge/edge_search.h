#pragma once

#include "imaging/outline/curve.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// How well the frame shows one finger's edge. Steps are differences in logarithmic colour.
struct EdgeEvidence {
    float step = 0;   ///< The median step across the edge.
    float noise = 0;  ///< The median step between neighbouring points of the background beside it.
    /// The mean step along the weakest stretch that is one finger width long, as a share of the median.
    float weakest_share = 1;
    float tip_share = 1;  ///< The mean step around the fingertip, as such a share.
    /// The median step over 0.15 finger widths divided by that over 0.05: 1 for a sharp edge, 3 for a blur.
    float blur = 1;
    float roughness = 0;  ///< The mean distance of the edge points from their smooth line, in finger widths.
};

struct FingerEdge {
    Curve points;
    EdgeEvidence evidence;
};

/// Finds the smooth line near `guide` that has the strongest step in colour, to a fraction of a pixel. Where
/// an object of another colour lies against the finger, the edge is interpolated. `width` is the hand's
/// finger width, and `orientation` is 1 for a clockwise edge and -1 otherwise.
FingerEdge edge_near(const cv::Mat& frame, const Curve& guide, const Finger& finger, float width,
                     float orientation);

}  // namespace handspan::imaging
