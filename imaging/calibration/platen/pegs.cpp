#include "imaging/calibration/platen/pegs.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <opencv2/imgproc.hpp>
#include <vector>

namespace handspan::imaging {
namespace {

/// A finger within this distance touches its peg. The limit exceeds the outline's error, because perspective
/// displaces the top of a tall peg.
constexpr double max_peg_gap_mm = 1.5;

bool is_touched(const Peg& peg, const HandShape& hand) {
    const auto from_centre = [&](Vec position) { return (position - peg.centre).dot(position - peg.centre); };
    const double reach = length_of(std::ranges::max(peg.rim, {}, from_centre) - peg.centre) + max_peg_gap_mm;
    const auto is_at_rim = [&](Vec position) {
        return from_centre(position) < reach * reach &&
               cv::pointPolygonTest(as_array(peg.rim), position, true) > -max_peg_gap_mm;
    };
    // A finger that covers the peg's centre lies on top of the peg, and so does not count.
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
    const Fingers usable = hand.landmarks.usable;
    PegFaults faults;
    Fingers placed;
    FrameVector<std::reference_wrapper<const Peg>> untouched;
    for (const Peg& peg : pegs) {
        if (peg.is_web_pin) {
            faults.web = hand.landmarks.is_usable_web(index_finger) && !is_touched(peg, hand);
        } else if (is_touched(peg, hand)) {
            placed.set(finger_nearest(peg, hand, usable));
        } else {
            untouched.emplace_back(peg);
        }
    }
    // Blame each untouched peg on the nearest finger that is not already at another peg.
    for (const Peg& peg : untouched) {
        const Fingers unplaced = ~(placed | faults.fingers);
        faults.fingers.set(finger_nearest(peg, hand, unplaced.any() ? unplaced : five_fingers));
    }
    faults.fingers &= usable;
    return faults;
}

Vec platen_axis(const std::vector<Peg>& pegs, const HandShape& hand) {
    constexpr float least_cosine = 0.9F;
    const Vec up = hand.fingers[middle_finger].axis;
    if (const auto pin = std::ranges::find(pegs, true, &Peg::is_web_pin); pin != pegs.end()) {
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
