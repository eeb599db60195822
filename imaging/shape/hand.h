#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include <span>

#include "imaging/outline/outline.h"
#include "imaging/shape/fingers.h"
#include "imaging/shape/shape_fit.h"

namespace handspan::imaging {

/// The indices of the fingertips and webs in an outline. Web i lies between fingers i and i + 1. Where a
/// finger is not visible, the webs on both sides of it mark the bases of its neighbours.
struct Landmarks {
    std::array<int, 5> tips{};
    std::array<int, 4> webs{};
    Fingers visible = five_fingers;  ///< The fingers whose tip was found.
    /// The visible fingers that are measured: imaged, and not declared impaired.
    Fingers usable = five_fingers;

    /// The nearest visible finger towards the little finger (`step` 1) or the thumb (`step` -1).
    [[nodiscard]] std::optional<int> neighbour(int finger, int step) const;
    [[nodiscard]] int first_tip() const { return tips.at(neighbour(thumb - 1, 1).value_or(thumb)); }
    [[nodiscard]] int last_tip() const { return tips.at(neighbour(little_finger + 1, -1).value_or(thumb)); }
    [[nodiscard]] bool is_usable_web(int web) const { return usable[web] && usable[web + 1]; }
    /// The number of outline points from a finger's tip to the nearer of its webs.
    [[nodiscard]] int side_count(int finger) const;
};

struct Finger {
    Vec tip;
    Vec axis;          ///< The unit vector from base to tip.
    float length = 0;  ///< From the level of its webs to the tip.
    float width = 0;   ///< The mean over its shaft.
};

/// A measured hand. Its outline runs from the wrist over the thumb to the little finger, so the landmarks'
/// indices ascend. Fingers and webs that cannot be measured come from the shape model, and never reach a
/// silhouette or a template.
struct HandShape {
    Outline outline;
    Landmarks landmarks;
    std::array<Finger, 5> fingers;
    std::array<Vec, 4> webs;
    bool mirrored = false;  ///< Whether it must be mirrored to look like the back of a right hand.

    /// The mean length of the index, middle and ring finger: a unit of length that needs no known scale.
    [[nodiscard]] float finger_length() const {
        return (fingers[index_finger].length + fingers[middle_finger].length + fingers[ring_finger].length) /
               3;
    }
    [[nodiscard]] float finger_width() const {
        return (fingers[index_finger].width + fingers[middle_finger].width + fingers[ring_finger].width) / 3;
    }
    /// The range of outline indices that covers the usable fingers, including their outer sides.
    [[nodiscard]] std::pair<int, int> finger_span() const;
    [[nodiscard]] FrameVector<Finger> usable_fingers() const;
    /// The vector at right angles to `axis` that points to the thumb's side.
    [[nodiscard]] Vec thumbward(Vec axis) const { return Vec(axis.y, -axis.x) * (mirrored ? -1 : 1); }
    /// The midpoint of the webs on both sides of a finger.
    [[nodiscard]] Vec base_of(int finger) const;
    [[nodiscard]] ShapePoints points() const;
};

/// Replaces the points from index `first` to `last` by `points`. Landmarks from `last` on move with their
/// points, and the caller must set those in between.
void replace_points(Outline& outline, Landmarks& marks, int first, int last, std::span<const Vec> points);

/// Measures the fingers at the landmarks, and moves each landmark to its finger's true extreme.
HandShape measure_hand(Outline outline, Landmarks landmarks);

/// The width of the gap between fingers `web` and `web + 1`, two thirds up the shorter one, in finger widths.
float gap_at(const HandShape& hand, int web);

/// How far the web lies below the nearer tip, in finger widths.
float depth_at(const HandShape& hand, int web);

}  // namespace handspan::imaging
