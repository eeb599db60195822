#pragma once

#include "imaging/edge/finger_edges.h"

namespace handspan::imaging {

/// The quality of a placement. Each measure runs from 0 (useless) to 100.
struct Quality {
    int overall = 0;    ///< The confidence that the outline will match. The others only describe the picture.
    int contrast = 0;   ///< The step in colour from hand to background, relative to the noise.
    int sharpness = 0;  ///< How narrow the edge is, relative to a finger's width.
    int separation = 0;    ///< How wide and deep the gaps between the fingers are.
    int completeness = 0;  ///< How much of the palm up to the wrist cut was in the picture.
    int regularity = 0;    ///< How closely the edge points of the roughest finger follow a smooth line.
};

/// `log_odds` is the hand's confidence.
Quality quality_of(const TracedHand& traced, float log_odds, float visible_share);

}  // namespace handspan::imaging
