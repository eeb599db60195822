#pragma once

#include <cstdint>
#include <optional>

#include "proto/record/hand_record.h"

// The one-byte measurements of a view's header, with their unknown and saturating values.
namespace handspan::proto {

std::uint8_t pack_displacement(Distance mm);  ///< 7.2.8.2
Distance unpack_displacement(std::uint8_t field);

std::uint8_t pack_camera_height(Distance mm);  ///< 7.2.10
Distance unpack_camera_height(std::uint8_t field);

std::uint8_t pack_distortion(std::optional<double> percent);  ///< 7.2.6
std::optional<double> unpack_distortion(std::uint8_t field);

}  // namespace handspan::proto
