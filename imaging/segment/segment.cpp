#include "imaging/segment/segment.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <string_view>
#include <utility>

#include "imaging/edge/edge.h"
#include "imaging/segment/downscaled_image.h"
#include "imaging/segment/regions.h"
#include "imaging/segment/watershed.h"
#include "imaging/shape/landmarks.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

float overview_cell_size(cv::Size frame, std::optional<double> ppcm) {
    const double by_area = std::sqrt(frame.area() / tuning::downscaled_cells);
    const int by_side = std::min(frame.width, frame.height) / tuning::min_frame_side;
    const double by_scale = ppcm ? std::max(*ppcm / 10 * tuning::max_cell_mm, by_area / 2) : by_area;
    return static_cast<float>(
        std::max(1.0, std::min<double>({by_area, by_scale, static_cast<double>(by_side)})));
}

/// Whether a region could be a closed or cropped hand: compact, with a few tips. Patterns and shadows are
/// ragged, thin or without tips.
bool is_hand_like(const Outline& region, std::size_t tip_count, cv::Size frame) {
    const float area = signed_area(region);
    const float perimeter = perimeter_of(region);
    const float share = area / static_cast<float>(frame.area());
    return tip_count >= 1 && tip_count <= 7 && share > 0.03F && share < 0.7F &&
           perimeter * perimeter < 110 * area;
}

/// Whether another region of the same mask is a hand too, spread or not.
bool is_second_hand(const Outline& other, const Outline& hand, cv::Size mask) {
    if (signed_area(other) < tuning::min_second_hand_share * signed_area(hand)) {
        return false;
    }
    const std::size_t tips = find_tips(other).size();
    return find_hand_shape(other) || (tips >= 3 && is_hand_like(other, tips, mask));
}

/// Looks for a hand in `mask`, which was made from `map`. It notes in `result` whether there is a second
/// hand, and the first region that resembles a hand but lacks its landmarks, if `keeps_hand_like`.
std::optional<Candidate> find_hand_in_mask(const DownscaledImage& downscaled, std::string_view name,
                                           const cv::Mat1b& map, cv::Mat1b mask, bool keeps_hand_like,
                                           Segmentation& result, Observer& observer) {
    const FrameVector<Outline> regions = regions_of(mask);
    observer.segmented(name, map, mask, regions);
    for (const Outline& region : regions) {
        if (auto hand = find_hand_shape(downscaled.in_pixels(region), result.usable)) {
            result.has_second_hand |= std::ranges::any_of(regions, [&](const Outline& other) {
                return &other != &region && is_second_hand(other, region, mask.size());
            });
            return hand;
        }
        if (keeps_hand_like && result.hand_like_region.empty() &&
            is_hand_like(region, find_tips(region).size(), mask.size())) {
            result.hand_like_region = downscaled.in_pixels(region);
        }
    }
    return std::nullopt;
}

/// The mean logarithm of the colour step across the fingers' outline. It is low for an outline that strays
/// into a shadow or across dim skin, where there is hardly any step.
float edge_support(const DownscaledImage& overview, const HandShape& hand) {
    constexpr int probes = 64;
    const Outline cells = overview.in_cells(hand.outline);
    const auto [first, last] = hand.finger_span();
    float sum = 0;
    for (int probe = 0; probe < probes; ++probe) {
        const int at = first + (last - first) * probe / probes;
        const cv::Vec3f step = colour_step(overview.image(), cells[at], normal_at(cells, at, 1) * 2);
        sum += std::log(std::sqrt(step.dot(step)) + 4);
    }
    return sum / probes;
}

bool is_unambiguous(const Threshold& threshold, const HandShape& hand, float cell_size) {
    if (hand.finger_width() < tuning::min_cells_per_finger * cell_size) {
        return false;
    }
    cv::Mat1b ambiguous;
    cv::inRange(threshold.response, threshold.level(tuning::sure_background_share),
                threshold.level(tuning::sure_hand_share), ambiguous);
    return static_cast<double>(cv::countNonZero(ambiguous)) <
           tuning::max_ambiguous_per_edge_cell * perimeter_of(hand.outline) / cell_size;
}

/// The fast path, which is enough for an evenly lit platen. Returns whether it found an unambiguous hand.
bool search_by_brightness(const DownscaledImage& overview, Segmentation& result, Observer& observer) {
    const std::optional<Threshold> threshold = brightness_threshold(brightness_of(overview.image()));
    if (!threshold) {
        return false;
    }
    auto candidate =
        find_hand_in_mask(overview, threshold->cue.name, threshold->response,
                          above(threshold->response, threshold->level(0.5)), false, result, observer);
    if (!candidate || !is_unambiguous(*threshold, candidate->hand, overview.cell_size())) {
        return false;
    }
    result.hand = std::move(candidate->hand);
    result.cue = threshold->cue;
    return true;
}

bool is_worth_a_try(const Threshold& threshold, const Segmentation& result, double least_separability) {
    return threshold.is_secondary ? !result.hand
                                  : result.hand || threshold.separability >= least_separability;
}

/// Keeps the best hand from all cues and thresholds. Returns whether that hand is unambiguous.
bool search_by_every_cue(const DownscaledImage& overview, Segmentation& result, Observer& observer) {
    double least_separability = 0;
    float best_score = -HUGE_VALF;
    for (const Threshold& threshold : ranked_thresholds(planes_of(overview.image()), !result.usable.all())) {
        if (!is_worth_a_try(threshold, result, least_separability)) {
            continue;
        }
        for (const double share : tuning::threshold_shares) {
            // Without background subtraction, the bright middle of an empty platen would pass for hand-like.
            auto candidate = find_hand_in_mask(overview, threshold.cue.name, threshold.response,
                                               above(threshold.response, threshold.level(share)),
                                               threshold.is_background_subtracted, result, observer);
            if (!candidate) {
                continue;
            }
            const float score = tuning::edge_support_weight * edge_support(overview, candidate->hand) -
                                candidate->shape_deviation;
            if (score > best_score) {
                best_score = score;
                result.hand = std::move(candidate->hand);
                result.cue = threshold.cue;
                if (is_unambiguous(threshold, *result.hand, overview.cell_size())) {
                    return true;
                }
            }
            if (candidate->shape_deviation < tuning::typical_shape_deviation) {
                break;
            }
        }
        // Skip much less separable cues from now on: they could make five fingers out of the highlights on a
        // closed hand.
        if (!result.hand && !result.hand_like_region.empty() && least_separability == 0) {
            least_separability = threshold.separability - tuning::max_separability_loss;
        }
    }
    return false;
}

bool webs_moved(const HandShape& before, const HandShape& after) {
    return !std::ranges::equal(before.webs, after.webs, [&](Vec a, Vec b) {
        return length_of(a - b) < tuning::converged_web_shift * after.finger_width();
    });
}

/// Repeats the watershed until the webs stop moving. Each pass is seeded from the one before, and so follows
/// a shaded gap between fingers further down.
std::optional<HandShape> refine_by_watershed(const cv::Mat& frame, HandShape hand, Segmentation& result,
                                             Observer& observer) {
    bool moved = true;
    for (int pass = 0; moved && pass < tuning::max_watershed_passes; ++pass) {
        const WatershedResult watershed = watershed_around(frame, hand, result.cue);
        auto refined = find_hand_in_mask(watershed.downscaled, "close-up", watershed.plane, watershed.mask,
                                         true, result, observer);
        if (!refined) {
            return pass == 0 ? std::nullopt : std::optional(hand);
        }
        moved = webs_moved(hand, refined->hand);
        hand = std::move(refined->hand);
        result.cell_size = watershed.downscaled.cell_size();
    }
    return hand;
}

/// The cells that lie more than `depth` levels below their surroundings, in a valley narrower than `width`.
cv::Mat1b valleys_in(const cv::Mat1b& plane, int width, double depth) {
    cv::Mat1b below;
    cv::morphologyEx(plane, below, cv::MORPH_BLACKHAT, cv::Mat1b::ones(width, width));
    return above(below, depth);
}

/// Shadows and narrow gaps can join the fingers at every threshold. This tries the two best cues once more
/// with the valleys cut out of their masks.
std::optional<HandShape> search_without_valleys(const DownscaledImage& overview, Segmentation& result,
                                                Observer& observer) {
    const double side = std::sqrt(signed_area(result.hand_like_region)) / overview.cell_size();
    const int width = cvRound(side * tuning::valley_width_share) | 1;
    const FrameVector<cv::Mat1b> planes = planes_of(overview.image());
    const cv::Mat1b shadows = valleys_in(planes[0], width, tuning::valley_darkness);
    const FrameVector<Threshold> thresholds = ranked_thresholds(planes, false);
    for (const Threshold& threshold :
         std::span(thresholds).first(std::min<std::size_t>(thresholds.size(), 2))) {
        const double contrast = threshold.foreground_mean - threshold.background_mean;
        cv::Mat1b valleys = valleys_in(threshold.response, width, contrast * tuning::valley_cue_share);
        valleys |= shadows;
        for (const double share : std::span(tuning::threshold_shares).first(2)) {
            cv::Mat1b mask = above(threshold.response, threshold.level(share));
            mask.setTo(0, valleys);
            if (auto found = find_hand_in_mask(overview, "valleys", threshold.response, mask, false, result,
                                               observer)) {
                result.cue = threshold.cue;
                return std::move(found->hand);
            }
        }
    }
    return std::nullopt;
}

}  // namespace

Segmentation segment(const cv::Mat& frame, cv::Rect picture, Fingers usable, std::optional<double> ppcm,
                     Observer& observer) {
    const DownscaledImage overview(frame, picture, overview_cell_size(picture.size(), ppcm));
    Segmentation result = {.picture = picture,
                           .overview = overview.image(),
                           .cell_size = overview.cell_size(),
                           .usable = usable};
    observer.downscaled(overview.image());
    if (std::min(picture.width, picture.height) < tuning::min_frame_side) {
        return result;
    }
    result.is_unambiguous =
        search_by_brightness(overview, result, observer) || search_by_every_cue(overview, result, observer);
    if (result.is_unambiguous) {
        return result;
    }
    if (result.hand) {
        result.hand = refine_by_watershed(frame, *result.hand, result, observer);
    }
    if (!result.hand && !result.hand_like_region.empty()) {
        if (const std::optional<HandShape> hand = search_without_valleys(overview, result, observer)) {
            result.hand = refine_by_watershed(frame, *hand, result, observer).value_or(*hand);
            result.is_split_by_valleys = true;
        }
    }
    return result;
}

}  // namespace handspan::imaging
