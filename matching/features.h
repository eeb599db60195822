#pragma once

#include <optional>

#include "imaging/shape/hand.h"
#include "matching/hand_template.h"

namespace handspan::matching {

/// A hand's size is the length that its middle finger would have with typical proportions. This is a typical
/// one.
constexpr float typical_size_mm = 80;

/// Measures the usable long fingers of an outline. `mm_per_unit` is empty where the scale is unknown.
HandTemplate features_of(const imaging::HandShape& shape, proto::Hand hand,
                         std::optional<double> mm_per_unit);

/// Adds the thickness. `side` is a side view's edge in millimetres, with y down and the fingers to the left.
/// A template without a size or with fingers left out gets none, and nor does one whose side view ends early.
void add_thickness(HandTemplate& hand, const imaging::Outline& side);

}  // namespace handspan::matching
