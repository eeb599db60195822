#pragma once

#include <algorithm>
#include <array>

#include "imaging/outline/outline.h"
#include "imaging/shape/fingers.h"

namespace handspan::imaging {

/// Indices into an outline. Web i lies between fingers i and i + 1. Where a finger does not show, the webs on
/// both sides of it are the feet of its neighbours.
struct Landmarks {
    std::array<int, 5> tips{};
    std::array<int, 4> webs{};
    Fingers shown = five_fingers;  ///< Those that have a tip.
    Fingers sound = five_fingers;  ///< Those of them that count: imaged, and not declared impaired.

    /// The nearest finger that shows, in steps of 1 or -1.
    [[nodiscard]] std::optional<int> neighbour(int finger, int step) const;
    [[nodiscard]] int first_tip() const { return tips.at(neighbour(thumb - 1, 1).value_or(thumb)); }
    [[nodiscard]] int last_tip() const { return tips.at(neighbour(little_finger + 1, -1).value_or(thumb)); }
    [[nodiscard]] bool is_sound_web(int web) const { return sound[web] && sound[web + 1]; }
    /// Points from a tip to the nearer of its webs.
    [[nodiscard]] int side_count(int finger) const;
};

struct Finger {
    Vec tip;
    Vec axis;          ///< Of length 1, from base to tip.
    float length = 0;  ///< From the level of its webs to the tip.
    float width = 0;   ///< The mean over its shaft.
};

/// An outline that runs from the wrist over the thumb to the little finger, so its landmarks ascend.
/// Typical fingers and webs stand in for those that cannot be measured.
struct HandShape {
    Outline outline;
    Landmarks landmarks;
    std::array<Finger, 5> fingers;
    std::array<Vec, 4> webs;
    bool mirrored = false;  ///< Whether it must be mirrored to look like the back of a right hand.

    /// The mean length of the three long fingers: the yardstick that needs no known scale.
    [[nodiscard]] float finger_length() const {
        return (fingers[index_finger].length + fingers[middle_finger].length + fingers[ring_finger].length) /
               3;
    }
    [[nodiscard]] float finger_width() const {
        return (fingers[index_finger].width + fingers[middle_finger].width + fingers[ring_finger].width) / 3;
    }
    /// The first and last index of the sound fingers, from one's outer side to the other's.
    [[nodiscard]] std::pair<int, int> finger_span() const;
    [[nodiscard]] FrameVector<Finger> sound_fingers() const;
    /// At right angles to `axis`, on the thumb's side.
    [[nodiscard]] Vec thumbward(Vec axis) const { return Vec(axis.y, -axis.x) * (mirrored ? -1 : 1); }
    /// The middle of the webs that a finger rises from.
    [[nodiscard]] Vec base_of(int finger) const;
};

/// Measures the fingers at the landmarks, and moves each landmark to its finger's true extreme.
HandShape measure_hand(Outline outline, Landmarks landmarks);

/// The gap between fingers `web` and `web + 1`, two thirds up the shorter one, in finger widths.
float gap_at(const HandShape& hand, int web);

/// How far the web lies below the nearer tip, in finger widths.
float depth_at(const HandShape& hand, int web);

}  // namespace handspan::imaging
