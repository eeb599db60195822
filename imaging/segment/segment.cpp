#include "imaging/segment/segment.h"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>
#include <span>
#include <utility>

#include "imaging/segment/morphology.h"
#include "imaging/segment/watershed.h"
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

std::optional<HandShape> refine_by_watershed(const cv::Mat& frame, const HandShape& rough,
                                             Segmentation& result, Observer& observer) {
    const auto [downscaled, plane, mask] = watershed_around(frame, rough, result.cue);
    MaskFindings findings = find_hand_in_mask(downscaled, "close-up", plane, mask, result.usable, observer);
    result.note(findings, true);
    if (!findings.candidate) {
        return std::nullopt;
    }
    result.cell_size = downscaled.cell_size();
    return std::move(findings.candidate->hand);
}

/// The cells that lie more than `depth` levels below their surroundings, in a valley narrower than `width`.
cv::Mat1b valleys_in(const cv::Mat1b& plane, int width, double depth) {
    cv::Mat1b below;
    cv::subtract(eroded(dilated(plane, width), width), plane, below);
    return above(below, depth);
}

/// Shadows and narrow gaps can join the fingers at every threshold. This tries the two best cues once more
/// with the valleys cut out of their masks.
std::optional<HandShape> search_without_valleys(const DownscaledImage& overview,
                                                std::span<const Threshold> thresholds, Segmentation& result,
                                                Observer& observer) {
    const double side = std::sqrt(signed_area(result.hand_like_region)) / overview.cell_size();
    const int width = cvRound(side * tuning::valley_width_share) | 1;
    const cv::Mat1b shadows = valleys_in(overview.planes()[0], width, tuning::valley_darkness);
    for (const Threshold& threshold : thresholds) {
        const double contrast = threshold.foreground_mean - threshold.background_mean;
        cv::Mat1b valleys = valleys_in(threshold.response, width, contrast * tuning::valley_cue_share);
        valleys |= shadows;
        for (const double share : std::span(tuning::threshold_shares).first(2)) {
            cv::Mat1b mask = above(threshold.response, threshold.level(share));
            cv::subtract(mask, valleys, mask);
            MaskFindings findings =
                find_hand_in_mask(overview, "valleys", threshold.response, mask, result.usable, observer);
            result.note(findings, false);
            if (findings.candidate) {
                result.cue = threshold.cue;
                return std::move(findings.candidate->hand);
            }
        }
    }
    return std::nullopt;
}

}  // namespace

Segmenter::Segmenter(const cv::Mat& frame, cv::Rect picture, Fingers usable, std::optional<double> ppcm,
                     Observer& observer)
    : frame_(&frame),
      observer_(&observer),
      overview_(frame, picture, overview_cell_size(picture.size(), ppcm)),
      result_{.picture = picture, .cell_size = overview_.cell_size(), .usable = usable},
      search_(frame, overview_, result_, observer) {
    observer.downscaled(overview_.planes()[0]);
    if (std::min(picture.width, picture.height) < tuning::min_frame_side) {
        return;
    }
    if (search_.run()) {
        stopped_early_ = !result_.is_unambiguous;
    } else {
        refine();
    }
}

bool Segmenter::resume_search() {
    if (!std::exchange(stopped_early_, false)) {
        return false;
    }
    if (!search_.resume()) {
        refine();
    }
    return true;
}

void Segmenter::refine() {
    std::optional<HandShape>& hand = result_.hand;
    if (hand) {
        hand = refine_by_watershed(*frame_, *hand, result_, *observer_);
    }
    if (!hand && !result_.hand_like_region.empty()) {
        hand = search_without_valleys(overview_, search_.best_thresholds(2), result_, *observer_);
        result_.is_split_by_valleys = hand.has_value();
    }
    // A gap only gets narrower from here, so a hand that will be refused is not refined.
    if (hand && result_.is_split_by_valleys &&
        beside_narrow_gaps(*hand, tuning::min_valley_gap_width).none()) {
        hand = refine_by_watershed(*frame_, *hand, result_, *observer_).value_or(*hand);
    }
}

}  // namespace handspan::imaging
