#include "imaging/pipeline/refusal.h"

#include <algorithm>
#include <iterator>

#include <cmath>
#include <opencv2/core.hpp>

#include "imaging/frame/thumbnail.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

bool touches_frame(Vec point, const Segmentation& segmentation, float within_cells) {
    return near_edge(point - Vec(segmentation.picture.tl()), segmentation.picture.size(),
                     segmentation.cell_size * within_cells);
}

/// Whether the frame's edge cuts a region. A whole hand meets that edge only along its wrist.
bool is_cropped(const Outline& region, float extent, const Segmentation& segmentation) {
    Outline touching;
    std::ranges::copy_if(region, std::back_inserter(touching), [&](Vec point) {
        return touches_frame(point, segmentation, tuning::region_contact_cells);
    });
    return !touching.empty() &&
           length_of(cv::Point(bounds_of(touching).size())) > tuning::max_wrist_contact * extent;
}

bool finger_touches_frame(const HandShape& hand, const Segmentation& segmentation) {
    const auto [first, last] = hand.finger_span();
    for (int i = first; i <= last; ++i) {
        if (touches_frame(hand.outline[i], segmentation, tuning::frame_contact_cells)) {
            return true;
        }
    }
    return false;
}

/// The hint for a region in which the fingers were not found.
Hint hint_for_region(const Outline& region, const Segmentation& segmentation) {
    // Such a region may have taken in its background, and so says nothing about the hand's place or posture.
    if (segmentation.separability < tuning::trusted_separability) {
        return Hint::uncover_finger;
    }
    const float extent = std::sqrt(std::abs(signed_area(region)));
    if (is_cropped(region, extent, segmentation)) {
        return Hint::out_of_frame;
    }
    return extent < tuning::typical_hand_extent * tuning::min_finger_length_px ? Hint::move_closer
                                                                               : Hint::spread_fingers;
}

}  // namespace

Hint hint_for_empty(const cv::Mat& thumbnail) {
    const double luma = cv::mean(thumbnail.reshape(1))[0];
    if (luma < tuning::too_dark_luma) {
        return Hint::too_dark;
    }
    return luma > tuning::too_bright_luma ? Hint::too_bright : Hint::place_hand;
}

std::optional<Hint> refusal_of(const cv::Mat& frame, const Segmentation& segmentation) {
    if (!segmentation.hand) {
        return segmentation.hand_like_region.empty()
                   ? hint_for_empty(thumbnail_of(frame(segmentation.picture)))
                   : hint_for_region(segmentation.hand_like_region, segmentation);
    }
    if (segmentation.has_second_hand) {
        return Hint::one_hand;
    }
    if (!finger_touches_frame(*segmentation.hand, segmentation)) {
        return std::nullopt;
    }
    // A closed hand lacks a tip, and then a corner of its wrist may pass for a finger that is cut off.
    return segmentation.deviation < tuning::doubtful_deviation
               ? Hint::out_of_frame
               : hint_for_region(segmentation.hand->outline, segmentation);
}

}  // namespace handspan::imaging
