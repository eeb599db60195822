#pragma once

#include "imaging/shape/hand.h"

// Fills in the fingers and webs that cannot be measured from typical proportions, so that the pose, the wrist
// cut and the hand's scale need no special cases. Imputed values never reach a silhouette or a template. Call
// the three functions in this order.
namespace handspan::imaging {

/// Imputes the fingers' axes and widths.
void impute_shafts(HandShape& hand);
void impute_webs(HandShape& hand);
/// Imputes the fingers' tips and lengths.
void impute_tips(HandShape& hand);

}  // namespace handspan::imaging
