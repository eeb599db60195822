#include "imaging/pipeline/pipeline.h"

#include <utility>
#include <variant>

#include "imaging/frame/thumbnail.h"
#include "imaging/pipeline/refusal.h"
#include "imaging/segment/margins.h"
#include "imaging/segment/segment.h"
#include "imaging/skin/line_directions.h"

namespace handspan::imaging {
namespace {

/// Rejects an empty frame from its thumbnail alone. Returns nothing if the frame may show a hand.
std::optional<Hint> hint_from_thumbnail(const cv::Mat& frame, const BackgroundModel* background_model,
                                        Observer& observer) {
    if (background_model == nullptr && has_features_in_middle(frame)) {
        return std::nullopt;
    }
    const cv::Mat thumbnail = thumbnail_of(frame);
    const bool is_as_calibrated = background_model != nullptr && background_model->matches(thumbnail);
    if (!is_as_calibrated && !is_featureless(thumbnail)) {
        return std::nullopt;
    }
    observer.downscaled(thumbnail);
    return is_as_calibrated ? Hint::place_hand : hint_for_empty(thumbnail);
}

Optics optics_of(const CalibratedReader& reader) {
    const Platen& platen = reader.platen();
    return {reader.ppcm(), platen.residuals().distortion_percent, platen.below_camera() * reader.ppcm() / 10,
            platen.camera_height_mm()};
}

/// Null unless the reader is calibrated for frames of this size.
const CalibratedReader* reader_for(cv::Size frame, const Conditions& conditions) {
    const CalibratedReader* reader = conditions.reader;
    return reader != nullptr && reader->platen().lens().frame() == frame ? reader : nullptr;
}

/// The frame without the reader's fixed features.
cv::Mat scene_of(const cv::Mat& frame, const Conditions& conditions) {
    const CalibratedReader* reader = reader_for(frame.size(), conditions);
    return reader != nullptr ? reader->background_model().inpainted(frame) : frame;
}

/// The stages that follow the tracing. They refuse a hand that misses the pegs, hides its skin, or does not
/// show in the mirror.
Analysis placement_of(const cv::Mat& frame, const cv::Mat& scene, TracedHand traced,
                      const Conditions& conditions, bool brightness_suffices) {
    const CalibratedReader* reader = reader_for(frame.size(), conditions);
    const bool calibrated = reader != nullptr;
    HandShape& in_frame = traced.shape;
    const RectifiedHand hand = calibrated ? reader->rectified(in_frame) : RectifiedHand{in_frame};
    if (const auto& [fingers, web] = hand.peg_faults; web || fingers.any()) {
        return Refusal{web ? Hint::slide_forward : Hint::touch_pegs, std::move(in_frame.outline), fingers,
                       brightness_suffices};
    }
    std::optional<proto::SkinPattern> skin_pattern;
    if (conditions.skin_pattern != SkinPatternUse::none) {
        skin_pattern = skin_pattern_of(frame, in_frame);
    }
    if (!skin_pattern && conditions.skin_pattern == SkinPatternUse::required) {
        return Refusal{Hint::show_skin, std::move(in_frame.outline), {}, brightness_suffices};
    }
    NormalisedHand normalised = normalise(hand.shape, hand.axis);
    std::optional<SideView> side;
    if (calibrated && reader->mirror()) {
        std::variant<SideView, Hint> seen = reader->side_view(frame, normalised, *reader->mirror());
        if (const Hint* hint = std::get_if<Hint>(&seen)) {
            return Refusal{*hint, std::move(in_frame.outline), {}, brightness_suffices};
        }
        side = std::get<SideView>(std::move(seen));
    }
    const Quality quality = quality_of(scene, traced, normalised.visible_share);
    return Placement{.frame_size = frame.size(),
                     .shape = std::move(in_frame),
                     .normalised = std::move(normalised),
                     .quality = quality,
                     .optics = calibrated ? std::optional(optics_of(*reader)) : std::nullopt,
                     .side = std::move(side),
                     .skin_pattern = skin_pattern,
                     .brightness_suffices = brightness_suffices,
                     .edges = traced.edges};
}

/// The stages that follow the segmentation.
Analysis analysis_of(const cv::Mat& frame, const cv::Mat& scene, const Segmentation& segmentation,
                     const Conditions& conditions, Observer& observer) {
    // The skin pattern is clearest in the green channel.
    const bool brightness_suffices = segmentation.is_unambiguous && segmentation.cue.plane == 0 &&
                                     conditions.skin_pattern == SkinPatternUse::none;
    const Outline& rough = segmentation.hand ? segmentation.hand->outline : segmentation.hand_like_region;
    if (const auto refusal = refusal_of(scene, segmentation); refusal || !segmentation.hand) {
        const auto [hint, fingers] = refusal.value_or(FingerHint{Hint::place_hand});
        return Refusal{hint, rough, fingers, brightness_suffices};
    }
    TracedHand traced = trace_hand(scene, *segmentation.hand, segmentation.cell_size);
    observer.measured(scene, traced.shape);
    if (const auto refusal = refusal_of(traced, segmentation.is_split_by_valleys)) {
        return Refusal{refusal->hint, std::move(traced.shape.outline), refusal->fingers, brightness_suffices};
    }
    return placement_of(frame, scene, std::move(traced), conditions, brightness_suffices);
}

/// Whether the result is a hint that a wrong rough outline can cause.
bool may_be_badly_segmented(const Analysis& analysis) {
    const auto* refusal = std::get_if<Refusal>(&analysis);
    return refusal != nullptr &&
           (refusal->hint == Hint::spread_fingers || refusal->hint == Hint::uncover_finger);
}

}  // namespace

Analysis analyse(const cv::Mat& frame, const Conditions& conditions) {
    Observer no_observer;
    return analyse(frame, conditions, no_observer);
}

Analysis analyse(const cv::Mat& frame, const Conditions& conditions, Observer& observer) {
    const CalibratedReader* reader = reader_for(frame.size(), conditions);
    const bool calibrated = reader != nullptr;
    if (const auto hint =
            hint_from_thumbnail(frame, calibrated ? &reader->background_model() : nullptr, observer)) {
        return Refusal{.hint = *hint, .brightness_suffices = true};
    }
    const cv::Mat scene = scene_of(frame, conditions);
    const auto ppcm = calibrated ? std::optional(reader->platen().ppcm(0)) : std::nullopt;

    const cv::Rect picture = calibrated ? cv::Rect({}, frame.size()) : inside_margins(frame);
    Segmenter segmenter(scene, picture, conditions.usable, ppcm, observer);
    Analysis analysis = analysis_of(frame, scene, segmenter.result(), conditions, observer);
    if (may_be_badly_segmented(analysis) && segmenter.resume_search()) {
        if (Analysis second = analysis_of(frame, scene, segmenter.result(), conditions, observer);
            std::holds_alternative<Placement>(second)) {
            return second;
        }
    }
    return analysis;
}

std::optional<Placement> follow(const cv::Mat& frame, const Placement& before, const Conditions& conditions) {
    if (frame.size() != before.frame_size || conditions.usable != before.shape.landmarks.usable) {
        return std::nullopt;
    }
    const cv::Mat scene = scene_of(frame, conditions);
    std::optional<TracedHand> traced = trace_again(scene, before.shape, before.edges);
    if (!traced || refusal_of(*traced, false)) {
        return std::nullopt;
    }
    Analysis analysis =
        placement_of(frame, scene, std::move(*traced), conditions,
                     before.brightness_suffices && conditions.skin_pattern == SkinPatternUse::none);
    auto* placement = std::get_if<Placement>(&analysis);
    if (placement == nullptr) {
        return std::nullopt;
    }
    // Otherwise the edges could fade a little in each frame.
    placement->edges = before.edges;
    return std::move(*placement);
}

cv::Rect followed_part(const Placement& before, const Conditions& conditions) {
    const cv::Rect whole({}, before.frame_size);
    const CalibratedReader* reader = reader_for(before.frame_size, conditions);
    if (reader != nullptr && reader->mirror()) {
        return whole;
    }
    const cv::Rect fingers = part_traced_again(before.shape);
    // The skin pattern is taken from within the outline, which may have shifted.
    return whole & (conditions.skin_pattern == SkinPatternUse::none
                        ? fingers
                        : fingers | bounds_of(before.shape.outline, cvCeil(before.shape.finger_width() / 2)));
}

}  // namespace handspan::imaging
