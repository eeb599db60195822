#pragma once

#include <functional>
#include <optional>

#include "imaging/shape/hand.h"

namespace handspan::matching {

/// What a camera can do to the outline of every hand. Directions are along and across the fingers.
enum class CameraEffect : std::uint8_t {
    aspect,
    shear,
    tilt_along,
    tilt_across,
    lens,
    bloom,
    blur,
    strong_blur,
    coarse_grid,
    very_coarse_grid
};

/// The same whole hand with a moderate amount of the effect, or nothing if its fingers are then not found.
std::optional<imaging::HandShape> with_effect(const imaging::HandShape& hand, CameraEffect effect);

/// The hand with each point mapped in the standard pose, in finger lengths.
imaging::HandShape mapped(const imaging::HandShape& hand,
                          const std::function<imaging::Vec(imaging::Vec)>& map);

}  // namespace handspan::matching
