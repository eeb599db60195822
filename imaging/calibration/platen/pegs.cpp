#include "imaging/calibration/platen/pegs.h"

#include <opencv2/imgproc.hpp>

namespace handspan::imaging {
namespace {

/// A tall peg leans away from the camera, so this is more than the outline's error.
constexpr double max_peg_gap_mm = 1.5;

bool is_touched(const Peg& peg, const HandShape& hand) {
    const auto from_centre = [&](Vec place) { return (place - peg.centre).dot(place - peg.centre); };
    const double reach = length_of(std::ranges::max(peg.rim, {}, from_centre) - peg.centre) + max_peg_gap_mm;
    const auto is_at_rim = [&](Vec place) {
        return from_centre(place) < reach * reach &&
               cv::pointPolygonTest(as_array(peg.rim), place, true) > -max_peg_gap_mm;
    };
    // A finger that lies on top of its peg is not flat.
    return std::ranges::any_of(hand.outline, is_at_rim) &&
           cv::pointPolygonTest(as_array(hand.outline), peg.centre, false) < 0;
}

int finger_nearest(const Peg& peg, const HandShape& hand, Fingers among) {
    int nearest = thumb;
    float least = HUGE_VALF;
    for (int i = thumb; i <= little_finger; ++i) {
        const Finger& finger = hand.fingers[i];
        const float depth =
            std::clamp((finger.tip - peg.centre).dot(finger.axis), 0.0F, std::max(finger.length, 0.0F));
        if (const float distance = length_of(finger.tip - finger.axis * depth - peg.centre);
            among[i] && distance < least) {
            least = distance;
            nearest = i;
        }
    }
    return nearest;
}

}  // namespace

PegFaults peg_faults(const std::vector<Peg>& pegs, const HandShape& hand) {
    const Fingers sound = hand.landmarks.sound;
    PegFaults faults;
    Fingers placed;
    FrameVector<std::reference_wrapper<const Peg>> free;
    for (const Peg& peg : pegs) {
        if (peg.stops_web) {
            faults.web = hand.landmarks.is_sound_web(index_finger) && !is_touched(peg, hand);
        } else if (is_touched(peg, hand)) {
            placed.set(finger_nearest(peg, hand, sound));
        } else {
            free.emplace_back(peg);
        }
    }
    // The nearest finger may be a neighbour that is already at its own peg.
    for (const Peg& peg : free) {
        const Fingers unplaced = ~(placed | faults.fingers);
        faults.fingers.set(finger_nearest(peg, hand, unplaced.any() ? unplaced : five_fingers));
    }
    faults.fingers &= sound;
    return faults;
}

Vec platen_axis(const std::vector<Peg>& pegs, const HandShape& hand) {
    constexpr float least_cosine = 0.9F;
    const Vec up = hand.fingers[middle_finger].axis;
    if (const auto pin = std::ranges::find(pegs, true, &Peg::stops_web); pin != pegs.end()) {
        const Vec axis =
            unit(std::ranges::max(pegs, {}, [&](const Peg& peg) { return peg.centre.dot(up); }).centre -
                 pin->centre);
        if (axis.dot(up) > least_cosine) {
            return axis;
        }
    }
    const Vec square = std::abs(up.x) > std::abs(up.y) ? Vec(std::copysign(1.0F, up.x), 0)
                                                       : Vec(0, std::copysign(1.0F, up.y));
    return square.dot(up) > least_cosine ? square : up;
}

}  // namespace handspan::imaging
