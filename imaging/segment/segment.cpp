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

/// Looks for a hand in `mask`, which was made from `map`. If `hand_like_region` is empty, it receives the
/// first region that resembles a hand but lacks its landmarks.
std::optional<Candidate> find_hand_in_mask(const DownscaledImage& downscaled, std::string_view name,
                                           const cv::Mat1b& map, cv::Mat1b mask, Fingers usable,
                                           Outline& hand_like_region, Observer& observer) {
    const FrameVector<Outline> regions = regions_of(mask);
    observer.segmented(name, map, mask, regions);
    for (const Outline& region : regions) {
        if (auto hand = find_hand_shape(downscaled.in_pixels(region), usable)) {
            return hand;
        }
        if (hand_like_region.empty() && is_hand_like(region, find_tips(region).size(), mask.size())) {
            hand_like_region = downscaled.in_pixels(region);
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
    Outline hand_like_region;
    auto candidate = find_hand_in_mask(overview, threshold->cue.name, threshold->response,
                                       above(threshold->response, threshold->level(0.5)), result.usable,
                                       hand_like_region, observer);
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
    // Without background subtraction, the bright middle of an empty platen would pass for a hand-like region.
    // Such regions are collected here and discarded.
    Outline discarded_region;
    for (const Threshold& threshold : ranked_thresholds(planes_of(overview.image()), !result.usable.all())) {
        if (!is_worth_a_try(threshold, result, least_separability)) {
            continue;
        }
        Outline& hand_like_region =
            threshold.is_background_subtracted ? result.hand_like_region : discarded_region;
        for (const double share : tuning::threshold_shares) {
            auto candidate = find_hand_in_mask(overview, threshold.cue.name, threshold.response,
                                               above(threshold.response, threshold.level(share)),
                                               result.usable, hand_like_region, observer);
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
                                         result.usable, result.hand_like_region, observer);
        if (!refined) {
            return pass == 0 ? std::nullopt : std::optional(hand);
        }
        moved = webs_moved(hand, refined->hand);
        hand = std::move(refined->hand);
        result.cell_size = watershed.downscaled.cell_size();
    }
    return hand;
}

}  // namespace

Segmentation segment(const cv::Mat& frame, Fingers usable, std::optional<double> ppcm, Observer& observer) {
    const DownscaledImage overview(frame, {{}, frame.size()}, overview_cell_size(frame.size(), ppcm));
    Segmentation result = {.frame_size = frame.size(),
                           .overview = overview.image(),
                           .cell_size = overview.cell_size(),
                           .usable = usable};
    observer.downscaled(overview.image());
    if (std::min(frame.rows, frame.cols) < tuning::min_frame_side) {
        return result;
    }
    result.is_unambiguous =
        search_by_brightness(overview, result, observer) || search_by_every_cue(overview, result, observer);
    if (result.hand && !result.is_unambiguous) {
        result.hand = refine_by_watershed(frame, *result.hand, result, observer);
    }
    return result;
}

}  // namespace handspan::imaging
