#pragma once

#include <array>

namespace handspan::imaging {

struct TypicalFinger {
    float spread_radians;
    float width;   ///< In finger widths.
    float length;  ///< As a share of the middle finger's length.
};

constexpr std::array<TypicalFinger, 5> typical_fingers = {{{0.8F, 1.15F, 0.72F},
                                                           {0.2F, 1.03F, 0.93F},
                                                           {0, 1.02F, 1},
                                                           {-0.17F, 0.95F, 0.98F},
                                                           {-0.45F, 0.9F, 0.76F}}};

/// The offset from the web between index and middle finger to the thumb's web, in finger widths.
constexpr float typical_thumb_web_down = 2.9F;
constexpr float typical_thumb_web_aside = 1.9F;

}  // namespace handspan::imaging
