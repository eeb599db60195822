#include "imaging/shape/proportions.h"

#include <array>
#include <cmath>
#include <optional>

#include "imaging/shape/typical_hand.h"

namespace handspan::imaging {
namespace {

/// The penalty for each finger that is not visible. It favours the assignment that explains the most tips.
constexpr float missing_finger_penalty = 0.06F;

/// A measured ratio. A value outside the wide limits rejects the hand; the typical value only ranks
/// candidates.
struct Proportion {
    float value;
    float least;
    float typical;
    float most;
};

FrameVector<Proportion> proportions_of(const HandShape& hand) {
    const auto& [seen_thumb, index, middle, ring, little] = hand.fingers;
    const auto& [typical_thumb, typical_index, typical_middle, typical_ring, typical_little] =
        typical_fingers;
    const auto& webs = hand.webs;
    const float width = hand.finger_width();
    const Finger thumb_finger =
        hand.landmarks.usable[thumb]
            ? seen_thumb
            : Finger{{}, seen_thumb.axis, middle.length * typical_thumb.length, width * typical_thumb.width};
    return {
        {thumb_finger.width / width, 0.65F, typical_thumb.width, 1.9F},
        {index.width / width, 0.65F, typical_index.width, 1.4F},
        {middle.width / width, 0.65F, typical_middle.width, 1.4F},
        {ring.width / width, 0.65F, typical_ring.width, 1.4F},
        {little.width / width, 0.5F, typical_little.width, 1.35F},
        {thumb_finger.width / little.width, 0.87F, 1.28F, 2.4F},
        {middle.length / width, 1.5F, 4.4F, 8.0F},
        {thumb_finger.length / middle.length, 0.25F, typical_thumb.length, 1.6F},
        {index.length / middle.length, 0.4F, typical_index.length, 1.5F},
        {ring.length / middle.length, 0.4F, typical_ring.length, 1.5F},
        {little.length / middle.length, 0.3F, typical_little.length, 1.4F},
        {thumb_finger.axis.dot(index.axis), -0.4F, 0.8F, 2.0F},
        {index.axis.dot(middle.axis), 0.6F, 1.0F, 2.0F},
        {middle.axis.dot(ring.axis), 0.6F, 1.0F, 2.0F},
        {ring.axis.dot(little.axis), 0.5F, 1.0F, 2.0F},
        {length_of(webs[1] - webs[2]) / width, 0.6F, 1.35F, 3.2F},
        {length_of(webs[2] - webs[3]) / width, 0.6F, 1.35F, 3.2F},
        {(webs[1] - webs[0]).dot(middle.axis) / width, 0.6F, typical_thumb_web_down, 6.0F},
        {std::abs(cross(middle.axis, webs[1] - webs[0])) / width, 0.2F, typical_thumb_web_aside, 4.5F},
    };
}

/// Adds the fingers' relative positions, which are needed to tell which finger is which when some are
/// missing.
void add_positions(const HandShape& hand, FrameVector<Proportion>& proportions) {
    constexpr std::array<float, 5> tip_heights = {0, -0.65F, 0, -0.45F, -2.1F};
    const float width = hand.finger_width();
    const Vec up = hand.fingers[middle_finger].axis;
    std::optional<int> before;
    for (int i = index_finger; i <= little_finger; ++i) {
        if (!hand.landmarks.usable[i]) {
            continue;
        }
        const Finger& finger = hand.fingers[i];
        // The gaps between fingers could pass for fingers, but they taper to a point and a fingertip does
        // not.
        const int tip = hand.landmarks.tips[i];
        const int near_tip = hand.landmarks.side_count(i) / 4;
        proportions.push_back(
            {length_of(around(hand.outline, tip + near_tip) - around(hand.outline, tip - near_tip)) /
                 finger.width,
             0.68F, 0.9F, 1.6F});
        if (before) {
            const Finger& other = hand.fingers[*before];
            const float height_step = tip_heights[i] - tip_heights[*before];
            proportions.push_back(
                {(finger.tip - other.tip).dot(up) / width, height_step - 2, height_step, height_step + 2});
            const Vec across =
                (other.tip - other.axis * other.length) - (finger.tip - finger.axis * finger.length);
            proportions.push_back({across.dot(hand.thumbward(up)) / width / static_cast<float>(i - *before),
                                   0.7F, 1.25F, 2.0F});
        }
        before = i;
    }
}

}  // namespace

std::optional<float> shape_deviation_of(const HandShape& hand) {
    FrameVector<Proportion> proportions = proportions_of(hand);
    if (!hand.landmarks.usable.all()) {
        add_positions(hand, proportions);
    }
    float squares = 0;
    for (const auto& [value, least, typical, most] : proportions) {
        if (std::isnan(value) || value < least || value > most) {
            return std::nullopt;
        }
        const float deviation = (value - typical) / (value < typical ? typical - least : most - typical);
        squares += deviation * deviation;
    }
    return std::sqrt(squares / static_cast<float>(proportions.size())) +
           static_cast<float>((~hand.landmarks.visible).count()) * missing_finger_penalty;
}

}  // namespace handspan::imaging
