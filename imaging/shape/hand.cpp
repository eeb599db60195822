#include "imaging/shape/hand.h"

#include <algorithm>

namespace handspan::imaging {
namespace {

/// The point of [first, last] that lies furthest in `direction`.
int furthest(const Outline& outline, int first, int last, Vec direction) {
    int best = first;
    for (int i = first; i <= last; ++i) {
        if (around(outline, i).dot(direction) > around(outline, best).dot(direction)) {
            best = i;
        }
    }
    return best;
}

/// The middle of the cap around an extreme point, level with that point. The point alone slides with noise.
Vec centre_of_cap(const Outline& outline, int extreme, Vec direction, float cap_depth) {
    const Vec peak = around(outline, extreme);
    Vec sum;
    float total = cap_depth;
    for (const int step : {-1, 1}) {
        for (int i = 1; i < count_of(outline) / 16; ++i) {
            const Vec offset = around(outline, extreme + i * step) - peak;
            const float weight = cap_depth + offset.dot(direction);
            if (weight <= 0) {
                break;
            }
            sum += offset * weight;
            total += weight;
        }
    }
    const Vec mean = total > 0 ? sum / total : Vec();
    return peak + mean - direction * mean.dot(direction);
}

/// Fits an axis through the middles of pairs of points that lie equally far round from the tip.
Finger fit_shaft(const Outline& outline, int tip, int side_count) {
    // The tip's curve and the flare into the web are left out.
    const int first = side_count / 4;
    const int last = std::max(first + 1, side_count * 17 / 20);
    const float centre = static_cast<float>(first + last) / 2;
    Vec slope;
    Vec across;
    for (int i = first; i <= last; ++i) {
        const Vec before = around(outline, tip - i) - outline[tip];
        const Vec after = around(outline, tip + i) - outline[tip];
        slope += (before + after) * (centre - static_cast<float>(i));
        across += after - before;
    }
    const Vec axis = unit(slope);
    return {.axis = axis, .width = std::abs(cross(axis, across)) / static_cast<float>(last - first + 1)};
}

/// Points from a tip to the nearer of its webs.
int side_count_of(const Landmarks& marks, int finger) {
    const int tip = marks.tips[finger];
    const int before = finger > thumb ? tip - marks.webs[finger - 1] : INT_MAX;
    const int after = finger < little_finger ? marks.webs[finger] - tip : INT_MAX;
    return std::min(before, after);
}

/// The webs that a finger rises from. The thumb's lies far below the index finger, so it does not count.
Vec base_of(const HandShape& hand, int finger) {
    const int before = finger == thumb ? 0 : std::max(finger - 1, 1);
    return (hand.webs[before] + hand.webs[std::min(finger, 3)]) / 2;
}

}  // namespace

HandShape measure_hand(Outline outline, Landmarks landmarks) {
    HandShape hand = {.outline = std::move(outline), .landmarks = landmarks};
    Landmarks& marks = hand.landmarks;
    for (int i = 0; i < 5; ++i) {
        const int side_count = side_count_of(marks, i);
        const Finger rough = fit_shaft(hand.outline, marks.tips[i], side_count);
        marks.tips[i] =
            furthest(hand.outline, std::max(marks.tips[i] - side_count / 3, 0),
                     std::min(marks.tips[i] + side_count / 3, count_of(hand.outline) - 1), rough.axis);
        Finger& finger = hand.fingers[i];
        finger = fit_shaft(hand.outline, marks.tips[i], side_count);
        finger.tip = centre_of_cap(hand.outline, marks.tips[i], finger.axis, finger.width / 6);
    }
    for (int i = 0; i < 4; ++i) {
        const Vec inward = -unit(hand.fingers[i].axis + hand.fingers[i + 1].axis);
        marks.webs[i] = furthest(hand.outline, marks.tips[i], marks.tips[i + 1], inward);
        hand.webs[i] = centre_of_cap(hand.outline, marks.webs[i], inward, hand.finger_width() / 10);
    }
    for (int i = 0; i < 5; ++i) {
        Finger& finger = hand.fingers[i];
        finger.length = (finger.tip - base_of(hand, i)).dot(finger.axis);
    }
    return hand;
}

float gap_at(const HandShape& hand, int web) {
    const Landmarks& marks = hand.landmarks;
    const int at = marks.webs[web];
    const int reach = std::min(at - marks.tips[web], marks.tips[web + 1] - at) * 2 / 3;
    const Vec up = unit(hand.fingers[web].axis + hand.fingers[web + 1].axis);
    return std::abs(cross(up, hand.outline[at + reach] - hand.outline[at - reach])) / hand.finger_width();
}

float depth_at(const HandShape& hand, int web) {
    const auto height = [&](const Finger& finger) { return (finger.tip - hand.webs[web]).dot(finger.axis); };
    return std::min(height(hand.fingers[web]), height(hand.fingers[web + 1])) / hand.finger_width();
}

}  // namespace handspan::imaging
