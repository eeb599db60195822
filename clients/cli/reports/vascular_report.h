#pragma once

#include "proto/varlink/json.h"
#include "proto/vascular/vascular_record.h"

namespace handspan::cli {

/// By the fields' values. Flags take the same words.
namespace vascular_names {
inline constexpr std::array parts = {"undefined", "hand_back", "palm", "finger_back", "finger_front"};
inline constexpr std::array hands = {"undefined", "right", "left"};
inline constexpr std::array fingers = {"undefined", "thumb", "index", "middle", "ring", "little"};
inline constexpr std::array methods = {"undefined", "transparency", "reflectance"};
inline constexpr std::array flips = {"undefined", "none", "horizontal", "vertical", "both"};
/// From the second on, by their bits.
inline constexpr std::array lights = {"undefined", "near_infrared", "mid_infrared", "visible"};
}  // namespace vascular_names

/// Every field that the edition has.
json::object report_of(const proto::VascularImage& image, proto::Edition edition);

/// A line for each.
std::string losses_text(const std::vector<std::string>& lost);

}  // namespace handspan::cli
