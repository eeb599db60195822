#include "imaging/pipeline/refusal.h"

#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The centres of the outermost cells lie half a cell inside the frame.
bool touches_frame(Vec point, const Segmentation& segmentation) {
    return near_edge(point, segmentation.frame_size, segmentation.cell_size * 0.75F);
}

/// Whether the frame's edge cuts the hand-like region. A whole hand meets that edge at most once, along its
/// wrist.
bool is_cropped(const Segmentation& segmentation) {
    const Outline& hand_like_region = segmentation.hand_like_region;
    const int count = count_of(hand_like_region);
    int touching = 0;
    int contacts = 0;
    int previous = -1;
    for (int i = 0; i < 2 * count; ++i) {
        if (touches_frame(around(hand_like_region, i), segmentation)) {
            if (i >= count) {
                ++touching;
                contacts += static_cast<int>(i - previous > count / 20);
            }
            previous = i;
        }
    }
    const float contact = static_cast<float>(touching) * tuning::outline_spacing * segmentation.cell_size;
    return contacts > 1 || contact > tuning::max_wrist_contact * std::sqrt(signed_area(hand_like_region));
}

bool finger_touches_frame(const HandShape& hand, const Segmentation& segmentation) {
    const auto [first, last] = hand.finger_span();
    for (int i = first; i <= last; ++i) {
        if (touches_frame(hand.outline[i], segmentation)) {
            return true;
        }
    }
    return false;
}

bool fingers_touch(const HandShape& hand) {
    for (int web = 0; web < 4; ++web) {
        const float min_depth = web == 0 ? tuning::min_thumb_gap_depth : tuning::min_gap_depth;
        if (hand.landmarks.is_usable_web(web) &&
            (depth_at(hand, web) < min_depth || gap_at(hand, web) < tuning::min_gap_width)) {
            return true;
        }
    }
    return false;
}

}  // namespace

Hint hint_for_empty(const cv::Mat& thumbnail) {
    const double luma = cv::mean(thumbnail.reshape(1))[0];
    if (luma < tuning::too_dark_luma) {
        return Hint::too_dark;
    }
    return luma > tuning::too_bright_luma ? Hint::too_bright : Hint::place_hand;
}

std::optional<Hint> refusal_of(const Segmentation& segmentation) {
    if (!segmentation.hand) {
        if (segmentation.hand_like_region.empty()) {
            return hint_for_empty(segmentation.overview);
        }
        return is_cropped(segmentation) ? Hint::out_of_frame : Hint::spread_fingers;
    }
    if (finger_touches_frame(*segmentation.hand, segmentation)) {
        return Hint::out_of_frame;
    }
    return fingers_touch(*segmentation.hand) ? std::optional(Hint::spread_fingers) : std::nullopt;
}

}  // namespace handspan::imaging
