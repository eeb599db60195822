#include "imaging/pipeline/refusal.h"

#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/frame/thumbnail.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The centres of the outermost cells lie half a cell inside the frame.
bool touches_frame(Vec point, const Segmentation& segmentation) {
    return near_edge(point - Vec(segmentation.picture.tl()), segmentation.picture.size(),
                     segmentation.cell_size * 0.75F);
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

Fingers touching_fingers(const HandShape& hand, float min_width) {
    Fingers touching = beside_narrow_gaps(hand, min_width);
    for (int web = 0; web < 4; ++web) {
        const float min_depth = web == 0 ? tuning::min_thumb_gap_depth : tuning::min_gap_depth;
        if (hand.landmarks.is_usable_web(web) && depth_at(hand, web) < min_depth) {
            touching.set(web).set(web + 1);
        }
    }
    // Gaps that seemed shallow in the mask can make the little finger pass for the thumb. Its web then turns
    // out to lie higher than the last one.
    if (hand.landmarks.usable.all() && (hand.webs[0] - hand.webs[3]).dot(hand.fingers[middle_finger].axis) >
                                           tuning::max_thumb_web_rise * hand.finger_width()) {
        touching.set();
    }
    return touching;
}

/// The narrowest width in a finger's upper part, as a share of the widest that lies nearer to the tip.
float neck_share(const HandShape& hand, int finger) {
    constexpr int slack = 6;
    const int tip = hand.landmarks.tips[finger];
    const int reach = std::min(hand.landmarks.side_count(finger) * 2 / 3, tip);
    float widest = 1e-3F;
    float neck = 1;
    for (int i = slack; i < reach && tip + i + slack < count_of(hand.outline); ++i) {
        float width = HUGE_VALF;
        for (int across = std::max(i - slack, slack); across <= i + slack; ++across) {
            width = std::min(width, length_of(hand.outline[tip - i] - hand.outline[tip + across]));
        }
        widest = std::max(widest, width);
        neck = std::min(neck, width / widest);
    }
    return neck;
}

/// The usable long fingers that pass a test. The thumb is not matched, so its faults do no harm.
Fingers long_fingers_where(const HandShape& hand, auto test) {
    Fingers fingers;
    for (int finger = index_finger; finger <= little_finger; ++finger) {
        fingers[finger] = hand.landmarks.usable[finger] && test(finger);
    }
    return fingers;
}

Fingers unclear_fingers(const TracedHand& hand) {
    return long_fingers_where(hand.shape, [&](int finger) {
        const EdgeEvidence& edge = hand.edges[finger];
        return edge.weakest_share < tuning::min_weakest_edge_share ||
               edge.weakest_bright_share < tuning::min_bright_edge_share ||
               edge.tip_share < tuning::min_tip_edge_share ||
               neck_share(hand.shape, finger) < tuning::min_neck_share;
    });
}

Fingers moving_fingers(const TracedHand& hand) {
    return long_fingers_where(hand.shape, [&](int finger) {
        const auto is_much_sharper = [&](int other) {
            return hand.edges[finger].blur - hand.edges[other].blur > tuning::max_extra_blur;
        };
        return long_fingers_where(hand.shape, is_much_sharper).any();
    });
}

}  // namespace

Hint hint_for_empty(const cv::Mat& thumbnail) {
    const double luma = cv::mean(thumbnail.reshape(1))[0];
    if (luma < tuning::too_dark_luma) {
        return Hint::too_dark;
    }
    return luma > tuning::too_bright_luma ? Hint::too_bright : Hint::place_hand;
}

std::optional<FingerHint> refusal_of(const cv::Mat& frame, const Segmentation& segmentation) {
    if (!segmentation.hand) {
        if (segmentation.hand_like_region.empty()) {
            return FingerHint{hint_for_empty(thumbnail_of(frame(segmentation.picture)))};
        }
        if (is_cropped(segmentation)) {
            return FingerHint{Hint::out_of_frame};
        }
        const bool is_small = std::sqrt(signed_area(segmentation.hand_like_region)) <
                              tuning::typical_hand_extent * tuning::min_finger_length_px;
        return FingerHint{is_small ? Hint::move_closer : Hint::spread_fingers};
    }
    if (segmentation.has_second_hand) {
        return FingerHint{Hint::one_hand};
    }
    if (finger_touches_frame(*segmentation.hand, segmentation)) {
        return FingerHint{Hint::out_of_frame};
    }
    const Fingers touching = segmentation.is_split_by_valleys
                                 ? beside_narrow_gaps(*segmentation.hand, tuning::min_valley_gap_width)
                                 : Fingers();
    return touching.any() ? std::optional(FingerHint{Hint::spread_fingers, touching}) : std::nullopt;
}

std::optional<FingerHint> refusal_of(const TracedHand& hand, bool is_split_by_valleys) {
    if (hand.shape.finger_length() < tuning::min_finger_length_px) {
        return FingerHint{Hint::move_closer};
    }
    const float min_width = is_split_by_valleys ? tuning::min_valley_gap_width : tuning::min_gap_width;
    for (const FingerHint refusal :
         {FingerHint{Hint::spread_fingers, touching_fingers(hand.shape, min_width) | hand.beside_hidden_gap},
          {Hint::hold_still, moving_fingers(hand)},
          {Hint::uncover_finger, unclear_fingers(hand)}}) {
        if (refusal.fingers.any()) {
            return refusal;
        }
    }
    return std::nullopt;
}

}  // namespace handspan::imaging
