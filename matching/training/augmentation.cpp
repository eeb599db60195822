#include "matching/training/augmentation.h"

#include <algorithm>
#include <cmath>

#include "matching/features.h"
#include "matching/training/camera_effect.h"

namespace handspan::matching {
namespace {

/// The standard library's distributions differ between its versions, and training must be reproducible.
float uniform(std::mt19937& random, float least, float most) {
    return std::lerp(least, most, static_cast<float>(random() >> 8) / (1 << 24));
}

/// A point in one finger's frame, in millimetres of a hand of typical size.
struct FingerPoint {
    float depth;  ///< Below the tip.
    float aside;  ///< From the axis.
};

/// Moves the points of a finger, from one of its webs to the other, by `move(point, finger_length)`.
void deform(imaging::Outline& outline, const imaging::HandShape& hand, int number, auto move) {
    const imaging::Finger& finger = hand.fingers[number];
    const float per_mm = hand.fingers[imaging::middle_finger].length / typical_size_mm;
    const imaging::Vec side = hand.thumbward(finger.axis);
    const int tip = hand.landmarks.tips[number];
    const int reach = hand.landmarks.side_count(number);
    const int first = number > imaging::index_finger ? hand.landmarks.webs[number - 1] : tip - reach;
    const int last = number < imaging::little_finger ? hand.landmarks.webs[number] : tip + reach;
    for (int i = std::max(first, 0) + 1; i < std::min(last, imaging::count_of(outline)); ++i) {
        const imaging::Vec offset = (outline[i] - finger.tip) / per_mm;
        const FingerPoint moved =
            move(FingerPoint{-offset.dot(finger.axis), offset.dot(side)}, finger.length / per_mm);
        outline[i] = finger.tip + (side * moved.aside - finger.axis * moved.depth) * per_mm;
    }
}

FingerPoint with_nail(FingerPoint point, float nail_mm) {
    constexpr float half_nail_width_mm = 6.5F;
    constexpr float fingertip_mm = 8;
    const float across = std::max(0.0F, 1 - std::pow(point.aside / half_nail_width_mm, 2.0F));
    return {point.depth - (point.depth < fingertip_mm ? nail_mm * std::pow(across, 0.7F) : 0), point.aside};
}

FingerPoint with_ring(FingerPoint point, float depth_mm) {
    constexpr float half_band_mm = 2.5F;
    constexpr float thickness_mm = 1.5F;
    const bool on_band = std::abs(point.depth - depth_mm) < half_band_mm;
    return {point.depth, point.aside + (on_band ? std::copysign(thickness_mm, point.aside) : 0)};
}

/// Turns the part of a finger above `joint_mm`: towards the camera, which shortens it, and aside.
FingerPoint bent(FingerPoint point, float joint_mm, float shortening, float slant) {
    const float above = std::max(joint_mm - point.depth, 0.0F);
    return {point.depth + above * shortening, point.aside + above * slant};
}

/// A finger is no cylinder, so it seems wider or narrower when it rolls. Its base stays.
FingerPoint rolled(FingerPoint point, float length_mm, float widening) {
    constexpr float base_mm = 13;
    return {point.depth,
            point.aside * (1 + widening * std::clamp((length_mm - point.depth) / base_mm, 0.0F, 1.0F))};
}

/// The skin between two fingers rises or sinks as they spread and bend.
imaging::HandShape with_moved_webs(const imaging::HandShape& hand, std::mt19937& random) {
    constexpr float max_move = 0.043F;
    constexpr float reach = 0.15F;
    const float length = hand.finger_length();
    imaging::Outline outline = hand.outline;
    for (int web = imaging::index_finger; web < imaging::little_finger; ++web) {
        const imaging::Vec up = imaging::unit(hand.fingers[web].axis + hand.fingers[web + 1].axis);
        const float move = uniform(random, -max_move, max_move) * length;
        for (int i = hand.landmarks.tips[web]; i < hand.landmarks.tips[web + 1]; ++i) {
            const float height = (outline[i] - hand.webs[web]).dot(up) / length;
            outline[i] += up * (move * std::max(0.0F, 1 - height / reach));
        }
    }
    return imaging::measure_hand(std::move(outline), hand.landmarks);
}

/// The hand tipped by up to 20 degrees about each of its axes, before a camera that is held 28 cm away.
imaging::HandShape hovering(const imaging::HandShape& hand, std::mt19937& random) {
    constexpr float max_radians = 0.35F;
    constexpr float camera_distance = 3.5F;
    const imaging::Vec tip = {uniform(random, -max_radians, max_radians),
                              uniform(random, -max_radians, max_radians)};
    const imaging::Vec away = imaging::unit(tip);
    const float angle = imaging::length_of(tip);
    return mapped(hand, [=](imaging::Vec point) {
        const float along = point.dot(away);
        return (point - away * (along * (1 - std::cos(angle)))) /
               (1 + along * std::sin(angle) / camera_distance);
    });
}

}  // namespace

imaging::HandShape changed(const imaging::HandShape& hand, Change change, std::mt19937& random) {
    if (change == Change::moved_webs) {
        return with_moved_webs(hand, random);
    }
    if (change == Change::hovering) {
        return hovering(hand, random);
    }
    imaging::Outline outline = hand.outline;
    // The fingers of one hand change alike, but not equally.
    const float amount = uniform(random, 0, 1);
    const int ringed = imaging::index_finger + static_cast<int>(random() % 4);
    for (int finger = imaging::index_finger; finger <= imaging::little_finger; ++finger) {
        const float own = uniform(random, 0.6F, 1.2F);
        const float aside = uniform(random, -1, 1);
        deform(outline, hand, finger, [&](FingerPoint point, float length) {
            switch (change) {
                case Change::nails:
                    return with_nail(point, 4.5F * amount * own);
                case Change::ring:
                    return finger == ringed ? with_ring(point, length * std::lerp(0.7F, 0.9F, amount))
                                            : point;
                case Change::bent_fingers:
                    return bent(point, 0.55F * length, 0.1F * amount * own, 0.04F * amount * aside);
                case Change::spread:
                    return bent(point, length, 0, 0.12F * aside);
                case Change::rolled_fingers:
                    return rolled(point, length, 0.087F * aside);
                default:
                    return point;
            }
        });
    }
    return imaging::measure_hand(std::move(outline), hand.landmarks);
}

}  // namespace handspan::matching
