#pragma once

#include <cstdint>
#include <functional>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string_view>
#include <vector>

#include "imaging/skin/palm_region.h"

namespace handspan::tests {

/// A colour photograph of a hand, 800 pixels long, and what a change needs to know of it.
struct Photograph {
    cv::Mat pixels;
    imaging::HandShape hand;
    imaging::PalmRegion palm;
    std::uint32_t seed = 0;  ///< For what differs from frame to frame, such as noise and a flicker's phase.
};

/// Empty if the pixels show no usable hand.
std::optional<Photograph> photograph_of(const cv::Mat& pixels, std::uint32_t seed);

/// Something that a camera, a lamp or a custom does to every hand.
struct CameraChange {
    using Apply = std::function<cv::Mat(const Photograph&)>;
    std::string_view name;
    Apply apply;
};

/// The bands that a rolling shutter makes of a flickering lamp. A `hardness` of 1 gives a sine wave.
CameraChange::Apply stripes(float depth, float period_px, float hardness, imaging::Vec across = {0, 1});

const std::vector<CameraChange>& camera_changes();

/// Throws std::out_of_range for an unknown name.
cv::Mat with_change(std::string_view name, const Photograph& photograph);

}  // namespace handspan::tests
