#include "proto/record/header_fields.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>

namespace handspan::proto {
namespace {

constexpr double mm_per_unit = 4;
constexpr double beyond_range = std::numeric_limits<double>::infinity();
constexpr std::uint8_t signed_unknown = 0x80;
constexpr int signed_limit = 127;
constexpr std::uint8_t height_unknown = 255;
constexpr std::uint8_t height_too_far = 254;

std::uint8_t pack_signed(std::optional<double> value, double unit) {
    if (!value || std::isnan(*value)) {
        return signed_unknown;
    }
    return static_cast<std::uint8_t>(
        std::lround(std::clamp<double>(*value / unit, -signed_limit, signed_limit)));
}

}  // namespace

std::uint8_t pack_displacement(Distance mm) {
    return pack_signed(mm, mm_per_unit);
}

Distance unpack_displacement(std::uint8_t field) {
    if (field == signed_unknown) {
        return std::nullopt;
    }
    const auto units = static_cast<std::int8_t>(field);
    return units * (std::abs(units) == signed_limit ? beyond_range : mm_per_unit);
}

std::uint8_t pack_camera_height(Distance mm) {
    if (!mm || std::isnan(*mm)) {
        return height_unknown;
    }
    return static_cast<std::uint8_t>(std::min<double>(std::abs(*mm) / mm_per_unit, height_too_far));
}

Distance unpack_camera_height(std::uint8_t field) {
    if (field == height_unknown) {
        return std::nullopt;
    }
    return field == height_too_far ? beyond_range : field * mm_per_unit;
}

std::uint8_t pack_distortion(std::optional<double> percent) {
    return pack_signed(percent, 0.1);
}

std::optional<double> unpack_distortion(std::uint8_t field) {
    if (field == signed_unknown) {
        return std::nullopt;
    }
    return static_cast<std::int8_t>(field) / 10.0;
}

}  // namespace handspan::proto
