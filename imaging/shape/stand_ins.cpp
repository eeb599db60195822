#include "imaging/shape/stand_ins.h"

#include "imaging/shape/usual_hand.h"

namespace handspan::imaging {
namespace {

/// In finger widths, from one web to the next.
constexpr float web_pitch = 1.25F;

Fingers sound_long(const HandShape& hand) {
    return hand.landmarks.sound & long_fingers;
}

/// An injured thumb is kept as it is seen, because the cut must not go through it.
bool needs_stand_in(const HandShape& hand, int finger) {
    return !(finger == thumb ? hand.landmarks.shown : hand.landmarks.sound)[finger];
}

Vec spread_by(const HandShape& hand, Vec axis, float radians) {
    return axis * std::cos(radians) + hand.thumbward(axis) * std::sin(radians);
}

float yardstick(const HandShape& hand, float Finger::* measured, float UsualFinger::* usual) {
    float sum = 0;
    for (int i = index_finger; i <= little_finger; ++i) {
        sum += sound_long(hand)[i] ? hand.fingers[i].*measured / usual_fingers[i].*usual : 0;
    }
    return sum / static_cast<float>(sound_long(hand).count());
}

/// Where a finger's web would be on one side, level with its foot there.
Vec foot_of(const HandShape& hand, const Finger& finger, Vec bottom, float towards_thumb) {
    return finger.tip - finger.axis * (finger.tip - bottom).dot(finger.axis) +
           hand.thumbward(finger.axis) * (towards_thumb * hand.finger_width() * web_pitch / 2);
}

}  // namespace

void stand_in_shafts(HandShape& hand) {
    if (hand.landmarks.sound.all()) {
        return;
    }
    Vec up;
    for (int i = index_finger; i <= little_finger; ++i) {
        up += sound_long(hand)[i] ? spread_by(hand, hand.fingers[i].axis, -usual_fingers[i].spread_radians)
                                  : Vec();
    }
    const float width = yardstick(hand, &Finger::width, &UsualFinger::width);
    for (int i = thumb; i <= little_finger; ++i) {
        if (needs_stand_in(hand, i)) {
            hand.fingers[i].axis = spread_by(hand, unit(up), usual_fingers[i].spread_radians);
            hand.fingers[i].width = width * usual_fingers[i].width;
        }
    }
}

void stand_in_webs(HandShape& hand) {
    const Landmarks& marks = hand.landmarks;
    const int first = marks.neighbour(thumb, 1).value_or(index_finger);
    const int last = marks.neighbour(little_finger + 1, -1).value_or(little_finger);
    for (int before = first; before < last; before = marks.neighbour(before, 1).value_or(last)) {
        const int after = marks.neighbour(before, 1).value_or(last);
        const Vec from = foot_of(hand, hand.fingers[before], hand.webs[before], -1);
        const Vec to = foot_of(hand, hand.fingers[after], hand.webs[after - 1], 1);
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
    if (!marks.shown[thumb]) {
        hand.webs[0] = hand.webs[1] + side * usual_thumb_web_aside - up * usual_thumb_web_down;
    }
}

void stand_in_tips(HandShape& hand) {
    for (int i = thumb; i <= little_finger; ++i) {
        if (Finger& finger = hand.fingers[i]; needs_stand_in(hand, i)) {
            finger.length = yardstick(hand, &Finger::length, &UsualFinger::length) * usual_fingers[i].length;
            finger.tip = hand.base_of(i) + finger.axis * finger.length;
        }
    }
}

}  // namespace handspan::imaging
