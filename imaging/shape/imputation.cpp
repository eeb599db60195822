#include "imaging/shape/imputation.h"

#include <cmath>

#include "imaging/shape/typical_hand.h"

namespace handspan::imaging {
namespace {

/// The typical distance from one web to the next, in finger widths.
constexpr float web_pitch = 1.25F;

Fingers usable_long_fingers(const HandShape& hand) {
    return hand.landmarks.usable & long_fingers;
}

/// An impaired thumb that is visible is not imputed, because the wrist cut must avoid the real one.
bool needs_imputing(const HandShape& hand, int finger) {
    return !(finger == thumb ? hand.landmarks.visible : hand.landmarks.usable)[finger];
}

Vec rotated_thumbward(const HandShape& hand, Vec axis, float radians) {
    return axis * std::cos(radians) + hand.thumbward(axis) * std::sin(radians);
}

/// The hand's scale: the mean ratio of a measured dimension to the typical one, over the usable long fingers.
float scale_of(const HandShape& hand, float Finger::* measured, float TypicalFinger::* typical) {
    float sum = 0;
    for (int i = index_finger; i <= little_finger; ++i) {
        sum += usable_long_fingers(hand)[i] ? hand.fingers[i].*measured / typical_fingers[i].*typical : 0;
    }
    return sum / static_cast<float>(usable_long_fingers(hand).count());
}

/// Estimates the web on one side of a finger, at the level of `bottom`.
Vec web_beside(const HandShape& hand, const Finger& finger, Vec bottom, float towards_thumb) {
    return finger.tip - finger.axis * (finger.tip - bottom).dot(finger.axis) +
           hand.thumbward(finger.axis) * (towards_thumb * hand.finger_width() * web_pitch / 2);
}

}  // namespace

void impute_shafts(HandShape& hand) {
    if (hand.landmarks.usable.all()) {
        return;
    }
    Vec up;
    for (int i = index_finger; i <= little_finger; ++i) {
        up += usable_long_fingers(hand)[i]
                  ? rotated_thumbward(hand, hand.fingers[i].axis, -typical_fingers[i].spread_radians)
                  : Vec();
    }
    const float width = scale_of(hand, &Finger::width, &TypicalFinger::width);
    for (int i = thumb; i <= little_finger; ++i) {
        if (needs_imputing(hand, i)) {
            hand.fingers[i].axis = rotated_thumbward(hand, unit(up), typical_fingers[i].spread_radians);
            hand.fingers[i].width = width * typical_fingers[i].width;
        }
    }
}

void impute_webs(HandShape& hand) {
    const Landmarks& landmarks = hand.landmarks;
    const int first = landmarks.neighbour(thumb, 1).value_or(index_finger);
    const int last = landmarks.neighbour(little_finger + 1, -1).value_or(little_finger);
    for (int before = first; before < last; before = landmarks.neighbour(before, 1).value_or(last)) {
        const int after = landmarks.neighbour(before, 1).value_or(last);
        const Vec from = web_beside(hand, hand.fingers[before], hand.webs[before], -1);
        const Vec to = web_beside(hand, hand.fingers[after], hand.webs[after - 1], 1);
        for (int web = before; after > before + 1 && web < after; ++web) {
            hand.webs[web] = from + (to - from) * (web - before) / (after - before - 1);
        }
    }
    const Vec up = hand.fingers[middle_finger].axis * hand.finger_width();
    const Vec side = hand.thumbward(up);
    for (int web = first - 1; web > 0; --web) {
        hand.webs[web] = hand.webs[web + 1] + side * web_pitch + (web == 2 ? up * 0.5F : Vec());
    }
    for (int web = last; web < 4; ++web) {
        hand.webs[web] = hand.webs[web - 1] - side * web_pitch - (web == 3 ? up * 0.5F : Vec());
    }
    if (!landmarks.visible[thumb]) {
        hand.webs[0] = hand.webs[1] + side * typical_thumb_web_aside - up * typical_thumb_web_down;
    }
}

void impute_tips(HandShape& hand) {
    for (int i = thumb; i <= little_finger; ++i) {
        if (Finger& finger = hand.fingers[i]; needs_imputing(hand, i)) {
            finger.length =
                scale_of(hand, &Finger::length, &TypicalFinger::length) * typical_fingers[i].length;
            finger.tip = hand.base_of(i) + finger.axis * finger.length;
        }
    }
}

}  // namespace handspan::imaging
