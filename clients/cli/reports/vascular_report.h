#pragma once

#include <array>
#include <string>
#include <vector>

#include "proto/varlink/json.h"
#include "proto/vascular/vascular_record.h"

namespace handspan::cli {

/// The names of each field's values, indexed by value. Reports and flags use the same names.
namespace vascular_names {
inline constexpr std::array parts = {"undefined", "hand_back", "palm", "finger_back", "finger_front"};
inline constexpr std::array hands = {"undefined", "right", "left"};
inline constexpr std::array fingers = {"undefined", "thumb", "index", "middle", "ring", "little"};
inline constexpr std::array methods = {"undefined", "transparency", "reflectance"};
inline constexpr std::array flips = {"undefined", "none", "horizontal", "vertical", "both"};
/// Entry i, from 1 on, names bit i - 1 of the illumination field.
inline constexpr std::array lights = {"undefined", "near_infrared", "mid_infrared", "visible"};
}  // namespace vascular_names

/// Reports every field that an image has in this edition.
json::object report_of(const proto::VascularImage& image, proto::Edition edition);

/// One line for each thing that a conversion lost.
std::string losses_text(const std::vector<std::string>& lost);

}  // namespace handspan::cli
