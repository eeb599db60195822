#include "imaging/pipeline/pipeline.h"

#include "imaging/edge/edge.h"
#include "imaging/frame/thumbnail.h"
#include "imaging/pipeline/refusal.h"
#include "imaging/segment/segment.h"

namespace handspan::imaging {
namespace {

/// Nothing if there may be a hand.
std::optional<Hint> hint_at_a_glance(const cv::Mat& frame, const BackgroundModel* background_model,
                                     Observer& observer) {
    const cv::Mat glance = glance_at(frame);
    const bool is_as_calibrated = background_model != nullptr && background_model->is_all_in(glance);
    if (!is_as_calibrated && !is_featureless(glance)) {
        return std::nullopt;
    }
    observer.reduced(glance);
    return is_as_calibrated ? Hint::place_hand : hint_for_empty(glance);
}

Optics optics_of(const CalibratedReader& reader) {
    const Platen& platen = reader.platen();
    return {reader.ppcm(), platen.residuals().distortion_percent, platen.below_camera() * reader.ppcm() / 10,
            platen.camera_height_mm()};
}

}  // namespace

Analysis analyse(const cv::Mat& frame, const Conditions& conditions) {
    Observer nobody;
    return analyse(frame, conditions, nobody);
}

Analysis analyse(const cv::Mat& frame, const Conditions& conditions, Observer& observer) {
    const CalibratedReader* reader = conditions.reader;
    const bool calibrated = reader != nullptr && reader->platen().lens().frame() == frame.size();
    if (const auto hint =
            hint_at_a_glance(frame, calibrated ? &reader->background_model() : nullptr, observer)) {
        return Refusal{.hint = *hint, .brightness_suffices = true};
    }
    const cv::Mat scene = calibrated ? reader->background_model().cleared(frame) : frame;
    const auto ppcm = calibrated ? std::optional(reader->platen().ppcm(0)) : std::nullopt;

    const Segmentation found = segment(scene, conditions.sound, ppcm, observer);
    const bool brightness_suffices = found.is_clear_cut && found.cue.plane == 0;
    const Outline& rough = found.hand ? found.hand->outline : found.limb;
    if (const auto hint = refusal_of(found); hint || !found.hand) {
        return Refusal{hint.value_or(Hint::place_hand), rough, {}, brightness_suffices};
    }
    HandShape seen = measure_hand(refine_edge(scene, rough, found.cell_size), found.hand->landmarks);
    deepen_webs(scene, seen, found.cell_size);
    observer.measured(scene, seen);

    const TrueHand hand = calibrated ? reader->rectified(seen) : TrueHand{seen};
    if (const auto& [fingers, web] = hand.peg_faults; web || fingers.any()) {
        return Refusal{web ? Hint::slide_forward : Hint::touch_pegs, std::move(seen.outline), fingers,
                       brightness_suffices};
    }
    NormalHand normal = normalise(hand.shape, hand.axis);
    const Quality quality = quality_of(scene, seen, normal.seen_share);
    Placement placement = {.frame_size = frame.size(),
                           .shape = std::move(seen),
                           .normal = std::move(normal),
                           .quality = quality,
                           .brightness_suffices = brightness_suffices};
    if (calibrated) {
        placement.optics = optics_of(*reader);
        placement.side = reader->side_view(frame, placement.normal);
    }
    return placement;
}

}  // namespace handspan::imaging
