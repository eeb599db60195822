#pragma once

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The square below the fingers that a skin pattern covers, in the frame's pixels.
struct PalmRegion {
    Vec corner;  ///< On the thumb's side, at the fingers.
    Vec across;  ///< The whole side from there towards the little finger.
    Vec down;    ///< The whole side from there towards the wrist.
};

/// Fits the shape model's mean to the fingers' bases, the webs and the palm's outer edge. No single misplaced
/// one moves it far.
PalmRegion palm_region_of(const HandShape& hand);

/// What ShapeModel::outer_edge is the mean of.
cv::Vec3f outer_edge_of(const HandShape& hand);

}  // namespace handspan::imaging
