#pragma once

#include <cstdint>
#include <functional>
#include <opencv2/core/mat.hpp>
#include <string_view>
#include <vector>

#include "imaging/skin/palm_region.h"

namespace handspan::tests {

/// A colour photograph of a hand at 800x600, and what a change needs to know of it.
struct Photograph {
    cv::Mat pixels;
    imaging::PalmRegion palm;
    std::uint32_t seed = 0;  ///< For what differs from frame to frame, such as noise and a flicker's phase.
};

/// Something that a camera, a lamp or a custom does to every hand.
struct CameraChange {
    std::string_view name;
    std::function<cv::Mat(const Photograph&)> apply;
};

const std::vector<CameraChange>& camera_changes();

/// Throws std::out_of_range for an unknown name.
cv::Mat with_change(std::string_view name, const Photograph& photograph);

}  // namespace handspan::tests
