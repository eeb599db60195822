#pragma once

#include "imaging/segment/downscaled_image.h"
#include "imaging/segment/seeds.h"

namespace handspan::imaging {

/// How much each cell looks like the hand. Around each tile, the colours of the seeds give Fisher's linear
/// discriminant. So the map uses whatever tells the hand from its background at that place, in that light.
cv::Mat1b hand_map(const Planes& cells, const Planes& samples, const Seeds& seeds);

}  // namespace handspan::imaging
