#include "imaging/pipeline/pipeline.h"

#include <utility>
#include <variant>

#include "imaging/frame/channels.h"
#include "imaging/frame/flicker_removal.h"
#include "imaging/frame/thumbnail.h"
#include "imaging/pipeline/refusal.h"
#include "imaging/segment/margins.h"
#include "imaging/segment/segment.h"
#include "imaging/skin/line_directions.h"
#include "imaging/skin/side.h"
#include "imaging/tuning.h"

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

/// What scene_of() gives for the empty platen, in the frame's format. It is empty if the calibration has
/// none.
cv::Mat empty_scene_of(const cv::Mat& frame, const CalibratedReader& reader) {
    const cv::Mat& empty = reader.background();
    return empty.empty() ? empty
                         : reader.background_model().inpainted(frame.channels() == 1 ? cv::Mat(luma_of(empty))
                                                                                     : in_colour(empty));
}

/// The stages that follow the tracing. They refuse a hand that is too small or in doubt, misses the pegs,
/// hides its skin, or does not show in the mirror.
Analysis placement_of(const cv::Mat& frame, TracedHand traced, const Conditions& conditions,
                      bool brightness_suffices) {
    const CalibratedReader* reader = reader_for(frame.size(), conditions);
    const bool calibrated = reader != nullptr;
    HandShape& in_frame = traced.shape;
    const auto refusal = [&](FingerHint why) {
        return Refusal{why.hint, std::move(in_frame.outline), why.fingers, brightness_suffices};
    };
    const Confidence confidence(traced);
    if (in_frame.finger_length() < tuning::min_finger_length_px) {
        return refusal({Hint::move_closer});
    }
    if (conditions.refuses_doubtful && confidence.is_too_low()) {
        // Colour may clear up a doubt.
        brightness_suffices = false;
        return refusal(confidence.remedy());
    }
    const RectifiedHand hand = calibrated ? reader->rectified(in_frame) : RectifiedHand{in_frame};
    if (const auto& [fingers, web] = hand.peg_faults; web || fingers.any()) {
        return refusal({web ? Hint::slide_forward : Hint::touch_pegs, fingers});
    }
    std::optional<proto::SkinPattern> skin_pattern;
    if (conditions.skin_pattern != SkinPatternUse::none) {
        skin_pattern = skin_pattern_of(frame, in_frame);
    }
    if (!skin_pattern && conditions.skin_pattern == SkinPatternUse::required) {
        return refusal({Hint::show_skin});
    }
    NormalisedHand normalised = normalise(hand.shape, hand.axis);
    std::optional<SideView> side;
    if (calibrated && reader->mirror()) {
        std::variant<SideView, Hint> seen = reader->side_view(frame, normalised, *reader->mirror());
        if (const Hint* hint = std::get_if<Hint>(&seen)) {
            return refusal({*hint});
        }
        side = std::get<SideView>(std::move(seen));
    }
    const Quality quality = quality_of(traced, confidence.log_odds(), normalised.visible_share);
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
    const KnownPlaten platen = {calibrated ? reader->platen().ppcm(0) : 0,
                                [&] { return empty_scene_of(frame, *reader); }};
    const Segmentation segmentation =
        calibrated ? segment(scene, {{}, frame.size()}, conditions.usable, &platen, observer)
                   : segment(scene, inside_margins(frame), conditions.usable, nullptr, observer);
    // The skin pattern is clearest in the green channel.
    const bool brightness_suffices =
        segmentation.brightness_suffices && conditions.skin_pattern == SkinPatternUse::none;
    if (const std::optional<Hint> hint = refusal_of(scene, segmentation); hint || !segmentation.hand) {
        return Refusal{hint.value_or(Hint::place_hand),
                       segmentation.hand ? segmentation.hand->outline : segmentation.hand_like_region,
                       {},
                       brightness_suffices};
    }
    TracedHand traced = trace_hand(segmentation.has_bands ? without_bands(scene) : scene, *segmentation.hand,
                                   segmentation.cell_size);
    observer.measured(scene, traced.shape);
    Analysis analysis = placement_of(frame, std::move(traced), conditions, brightness_suffices);
    if (auto* placement = std::get_if<Placement>(&analysis)) {
        placement->has_bands = segmentation.has_bands;
    }
    return analysis;
}

std::optional<Placement> follow(const cv::Mat& frame, const Placement& before, const Conditions& conditions) {
    if (before.has_bands || frame.size() != before.frame_size ||
        conditions.usable != before.shape.landmarks.usable) {
        return std::nullopt;
    }
    const cv::Mat scene = scene_of(frame, conditions);
    std::optional<TracedHand> traced = trace_again(scene, before.shape, before.edges);
    if (!traced) {
        return std::nullopt;
    }
    Analysis analysis =
        placement_of(frame, std::move(*traced), conditions,
                     before.brightness_suffices && conditions.skin_pattern == SkinPatternUse::none);
    auto* placement = std::get_if<Placement>(&analysis);
    if (placement == nullptr) {
        return std::nullopt;
    }
    // Otherwise the edges could fade a little in each frame.
    placement->edges = before.edges;
    return std::move(*placement);
}

bool shows_palm(const cv::Mat& frame, const Placement& placement) {
    return shows_palm(placement.has_bands ? without_bands(frame) : frame, placement.shape);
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
