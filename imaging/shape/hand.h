#pragma once

#include <algorithm>
#include <array>

#include "imaging/shape/outline.h"

namespace handspan::imaging {

constexpr int thumb = 0;
constexpr int index_finger = 1;
constexpr int middle_finger = 2;
constexpr int ring_finger = 3;
constexpr int little_finger = 4;

/// Indices into an outline. Web i lies between fingers i and i + 1.
struct Landmarks {
    std::array<int, 5> tips{};
    std::array<int, 4> webs{};
};

struct Finger {
    Vec tip;
    Vec axis;          ///< Of length 1, from base to tip.
    float length = 0;  ///< From the level of its webs to the tip.
    float width = 0;   ///< The mean over its shaft.
};

/// An outline that runs from the wrist over the thumb to the little finger, so its landmarks ascend.
struct HandShape {
    Outline outline;
    Landmarks landmarks;
    std::array<Finger, 5> fingers;
    std::array<Vec, 4> webs;

    /// The mean length of the three long fingers: the yardstick that needs no known scale.
    [[nodiscard]] float finger_length() const {
        return (fingers[index_finger].length + fingers[middle_finger].length + fingers[ring_finger].length) /
               3;
    }
    [[nodiscard]] float finger_width() const {
        return (fingers[index_finger].width + fingers[middle_finger].width + fingers[ring_finger].width) / 3;
    }
    /// The first and last index of the fingers, from the thumb's outer side to the little finger's.
    [[nodiscard]] std::pair<int, int> finger_span() const {
        const auto& [tips, web_marks] = landmarks;
        return {std::max(tips[thumb] - (web_marks[0] - tips[thumb]) * 2 / 3, 0),
                std::min(2 * tips[little_finger] - web_marks[3], count_of(outline) - 1)};
    }
    /// Whether it must be mirrored to look like the back of a right hand.
    [[nodiscard]] bool mirrored() const { return cross(fingers[middle_finger].axis, webs[0] - webs[3]) > 0; }
};

/// Measures the fingers at the landmarks, and moves each landmark to its finger's true extreme.
HandShape measure_hand(Outline outline, Landmarks landmarks);

/// The gap between fingers `web` and `web + 1`, two thirds up the shorter one, in finger widths.
float gap_at(const HandShape& hand, int web);

/// How far the web lies below the nearer tip, in finger widths.
float depth_at(const HandShape& hand, int web);

}  // namespace handspan::imaging
