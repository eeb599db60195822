#include "imaging/pipeline/refusal.h"

#include <opencv2/core.hpp>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The centres of the outermost cells lie half a cell inside the frame.
bool touches_frame(Vec point, const Segmentation& found) {
    return near_edge(point, found.frame_size, found.cell_size * 0.75F);
}

/// A whole hand meets the frame at most once, along its wrist.
bool is_cropped(const Segmentation& found) {
    const Outline& limb = found.limb;
    const int count = count_of(limb);
    int touching = 0;
    int contacts = 0;
    int previous = -1;
    for (int i = 0; i < 2 * count; ++i) {
        if (touches_frame(around(limb, i), found)) {
            if (i >= count) {
                ++touching;
                contacts += static_cast<int>(i - previous > count / 20);
            }
            previous = i;
        }
    }
    const float contact = static_cast<float>(touching) * tuning::outline_spacing * found.cell_size;
    return contacts > 1 || contact > tuning::max_wrist_contact * std::sqrt(signed_area(limb));
}

bool finger_touches_frame(const HandShape& hand, const Segmentation& found) {
    const auto [first, last] = hand.finger_span();
    for (int i = first; i <= last; ++i) {
        if (touches_frame(hand.outline[i], found)) {
            return true;
        }
    }
    return false;
}

bool fingers_touch(const HandShape& hand) {
    for (int web = 0; web < 4; ++web) {
        const float min_depth = web == 0 ? tuning::min_thumb_gap_depth : tuning::min_gap_depth;
        if (hand.landmarks.is_sound_web(web) &&
            (depth_at(hand, web) < min_depth || gap_at(hand, web) < tuning::min_gap_width)) {
            return true;
        }
    }
    return false;
}

}  // namespace

Hint hint_for_empty(const cv::Mat& reduced) {
    const double luma = cv::mean(reduced.reshape(1))[0];
    if (luma < tuning::too_dark_luma) {
        return Hint::too_dark;
    }
    return luma > tuning::too_bright_luma ? Hint::too_bright : Hint::place_hand;
}

std::optional<Hint> refusal_of(const Segmentation& found) {
    if (!found.hand) {
        if (found.limb.empty()) {
            return hint_for_empty(found.overview);
        }
        return is_cropped(found) ? Hint::out_of_frame : Hint::spread_fingers;
    }
    if (finger_touches_frame(*found.hand, found)) {
        return Hint::out_of_frame;
    }
    return fingers_touch(*found.hand) ? std::optional(Hint::spread_fingers) : std::nullopt;
}

}  // namespace handspan::imaging
