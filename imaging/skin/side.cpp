#include "imaging/skin/side.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "imaging/edge/colour.h"

namespace handspan::imaging {
namespace {

/// A profile runs from a fingertip to a little below its webs, or from below the webs over most of the palm.
constexpr int profile_length = 64;
constexpr int samples_per_finger = 56;
using Profile = std::array<Colour, profile_length>;

/// A range of a profile's samples.
struct Zone {
    int first;
    int end;
};
constexpr Zone nail_plate = {4, 8};
constexpr Zone nail_zone = {4, 13};
constexpr Zone below_nail = {12, 22};
constexpr Zone first_segment = {38, 46};
constexpr Zone base_zone = {46, 60};
constexpr Zone palm_zone = {6, 44};

/// A crease or a step is measured against the samples this far to each side.
constexpr int crease_reach = 2;
/// The contrasts, in logarithmic colour, that noise and compression make on any skin.
constexpr float least_crease = 0.004F;
constexpr float least_step = 0.02F;
/// A bare nail differs from its finger by no more than this in yellowness. A plaster must not count for more.
constexpr float most_nail_tint = 0.15F;

/// The mean colours of parallel lines that together are `width` wide.
Profile profile_from(const cv::Mat& frame, Vec start, Vec step, float width) {
    constexpr int count = 8;
    const Vec aside = unit(Vec(step.y, -step.x)) * (width / count);
    std::array<Line, count> lines;
    for (int i = 0; i < count; ++i) {
        lines[i] = line_from(start + aside * (static_cast<float>(i) - (count - 1) / 2.0F), step);
    }
    const ColourLines colours(frame, lines, profile_length);
    Profile profile{};
    for (int line = 0; line < count; ++line) {
        for (int i = 0; i < profile_length; ++i) {
            profile[i] = profile[i] + colours.at(line, i) * (1.0F / count);
        }
    }
    return profile;
}

/// The most that `contrast` gives for the lumas before, at and after a sample of the zone.
float strongest_in(const Profile& profile, Zone zone, auto contrast) {
    float most = 0;
    for (int i = zone.first; i < zone.end; ++i) {
        most = std::max(
            most, contrast(profile[i - crease_reach].luma, profile[i].luma, profile[i + crease_reach].luma));
    }
    return most;
}

float crease_in(const Profile& profile, Zone zone) {
    return std::log(least_crease + strongest_in(profile, zone, [](float before, float at, float after) {
                        return std::min(before, after) - at;
                    }));
}

float yellow_in(const Profile& profile, Zone zone) {
    return std::accumulate(&profile[zone.first], &profile[zone.end], Colour()).yellow /
           static_cast<float>(zone.end - zone.first);
}

}  // namespace

SideModel::Measures side_measures_of(const cv::Mat& frame, const HandShape& hand) {
    // In finger widths. The narrow profiles in the palm keep a slanted crease sharp.
    constexpr float finger_strip = 0.4F;
    constexpr float palm_strip = 0.2F;
    SideModel::Measures sums;
    int count = 0;
    const Vec down = -unit(hand.fingers[middle_finger].axis + hand.fingers[ring_finger].axis) *
                     (hand.finger_length() / profile_length);
    for (int number = index_finger; number <= little_finger; ++number) {
        const Finger& finger = hand.fingers[number];
        if (!hand.landmarks.usable[number]) {
            continue;
        }
        const Profile along =
            profile_from(frame, finger.tip, -finger.axis * (finger.length / samples_per_finger),
                         finger_strip * finger.width);
        const Profile palm = profile_from(frame, hand.base_of(number), down, palm_strip * finger.width);
        const float nail_step =
            strongest_in(along, nail_zone, [](float before, float, float after) { return before - after; });
        sums += SideModel::Measures(crease_in(along, nail_zone), crease_in(along, first_segment),
                                    crease_in(along, base_zone), crease_in(palm, palm_zone),
                                    std::log(least_step + nail_step),
                                    std::clamp(yellow_in(along, nail_plate) - yellow_in(along, below_nail),
                                               -most_nail_tint, most_nail_tint));
        ++count;
    }
    return sums / count;
}

bool shows_palm(const cv::Mat& frame, const HandShape& hand) {
    // Every palm has creases at its fingers' bases. Without them, the fitted odds would only weigh noise.
    constexpr int base_crease = 2;
    constexpr float least_base_crease = 0.009F;
    const SideModel::Measures measures = side_measures_of(frame, hand);
    return measures[base_crease] > std::log(least_crease + least_base_crease) &&
           built_in_hand_model().side.log_odds(measures) > 0;
}

}  // namespace handspan::imaging
