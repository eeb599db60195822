#include "imaging/shape/normalise.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

struct Crossing {
    int last_before;
    float y;
};

/// Where the outline first reaches `x`, walking from index `from` in steps of 1 or -1.
std::optional<Crossing> first_crossing(const Outline& outline, int from, int step, float x) {
    for (int i = from; std::abs(i + step - from) < count_of(outline); i += step) {
        const Vec here = around(outline, i);
        const Vec next = around(outline, i + step);
        if (here.x < x && next.x >= x) {
            return Crossing{i, here.y + (next.y - here.y) * (x - here.x) / (next.x - here.x)};
        }
    }
    return std::nullopt;
}

struct Chord {
    float x;
    Crossing lower;
    Crossing upper;
};

std::optional<Chord> chord_at(const Outline& outline, const Landmarks& landmarks, float x, float min_width) {
    const auto lower = first_crossing(outline, landmarks.first_tip(), -1, x);
    const auto upper = first_crossing(outline, landmarks.last_tip(), 1, x);
    if (!lower || !upper || upper->y - lower->y < min_width) {
        return std::nullopt;
    }
    return Chord{x, *lower, *upper};
}

/// The chord across the hand that is nearest to `cut` and still as wide as a wrist.
Chord last_full_chord(const Outline& outline, const Landmarks& landmarks, float nearest, float cut,
                      float min_width) {
    if (const auto whole = chord_at(outline, landmarks, cut, min_width)) {
        return *whole;
    }
    const auto end_at = [&](int index) { return Crossing{index, outline[index].y}; };
    Chord best = chord_at(outline, landmarks, nearest, 0)
                     .value_or(Chord{nearest, end_at(landmarks.first_tip()), end_at(count_of(outline) - 1)});
    float too_far = cut;
    for (int halving = 0; halving < tuning::chord_halvings; ++halving) {
        const float x = (best.x + too_far) / 2;
        if (const auto chord = chord_at(outline, landmarks, x, min_width)) {
            best = *chord;
        } else {
            too_far = x;
        }
    }
    return best;
}

}  // namespace

Pose::Pose(const HandShape& hand, std::optional<Vec> axis) {
    const Finger& middle = hand.fingers[middle_finger];
    origin_ = middle.tip - middle.axis * middle.length;
    right_ = -axis.value_or(middle.axis);
    up_ = hand.thumbward(right_);
}

NormalisedHand normalise(const HandShape& hand, std::optional<Vec> axis) {
    const Pose pose(hand, axis);
    Outline posed(hand.outline.size());
    std::ranges::transform(hand.outline, posed.begin(), pose);

    const float tip = pose(hand.fingers[middle_finger].tip).x;
    const float webs = pose((hand.webs[1] + hand.webs[2] + hand.webs[3]) / 3).x;
    // A widely spread thumb reaches back towards the wrist, and the cut must not go through it.
    const float thumb_end = hand.landmarks.visible[thumb]
                                ? std::max(pose(hand.webs[0]).x, pose(hand.fingers[thumb].tip).x)
                                : webs + hand.finger_width() / 2;
    const float cut = std::max(tip + tuning::cut_distance * (webs - tip), thumb_end + hand.finger_width());
    const Chord chord = last_full_chord(posed, hand.landmarks, thumb_end + 1, cut,
                                        tuning::min_wrist_width * hand.finger_width());

    Outline outline;
    outline.reserve(posed.size() + 4);
    outline.insert(outline.end(), {{cut, chord.lower.y}, {chord.x, chord.lower.y}});
    for (int i = chord.lower.last_before; i <= chord.upper.last_before; ++i) {
        outline.push_back(around(posed, i));
    }
    outline.insert(outline.end(), {{chord.x, chord.upper.y}, {cut, chord.upper.y}});
    return {pose, std::move(outline), chord.x / cut};
}

}  // namespace handspan::imaging
