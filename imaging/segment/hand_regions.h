#pragma once

#include <optional>
#include <string_view>

#include "imaging/segment/downscaled_image.h"
#include "imaging/segment/observer.h"
#include "imaging/shape/landmarks.h"

namespace handspan::imaging {

/// What the regions of one mask show. Coordinates are the frame's pixels.
struct MaskFindings {
    std::optional<Candidate> candidate;
    bool has_second_hand = false;
    /// The largest region that resembles a hand but lacks its landmarks, unless a larger one is a hand.
    Outline hand_like_region;
    std::size_t hand_like_tips = 0;
    std::size_t most_tips = 0;  ///< Among all regions.
};

/// Looks for a hand in `mask`, which was made from `map`. The observer gets both under `name`.
MaskFindings find_hand_in_mask(const DownscaledImage& downscaled, std::string_view name, const cv::Mat1b& map,
                               cv::Mat1b mask, Fingers usable, Observer& observer);

}  // namespace handspan::imaging
