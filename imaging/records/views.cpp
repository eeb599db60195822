#include "imaging/records/views.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "imaging/outline/silhouette.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// Converts an offset in the standard pose to a record's position, in which +x points left.
proto::Position position_of(Vec offset, double ppcm, proto::Distance z_mm = std::nullopt) {
    return {-offset.x * 10 / ppcm, offset.y * 10 / ppcm, z_mm};
}

/// How many pixels of the record make one of the normalised outline. The edge is known to a fraction of a
/// camera's pixel, so a small hand gains by a finer grid.
double refinement_of(const NormalisedHand& hand) {
    // The middle finger points left from the origin.
    const float finger_length = std::max(-std::ranges::min(hand.outline, {}, &Vec::x).x, 1.0F);
    return finger_length < tuning::coarse_finger_length_px
               ? std::ceil(tuning::refined_finger_length_px / finger_length)
               : 1;
}

void set_silhouette(proto::View& view, Silhouette silhouette, Vec origin, std::optional<double> ppcm) {
    view.silhouette = std::move(silhouette.points);
    if (ppcm) {
        const proto::Position start = position_of(silhouette.start - origin, *ppcm);
        view.start_x_mm = start.x_mm;
        view.start_y_mm = start.y_mm;
    }
}

}  // namespace

std::optional<bool> ReaderOptions::mirrors() const {
    if (!learnt.is_learnt || (!side && !learnt.shows_palm)) {
        return std::nullopt;
    }
    return learnt.right_is_mirrored != (side_or_back() == proto::ViewSide::palm);
}

proto::Hand ReaderOptions::hand_of(bool is_mirrored) const {
    // The standard pose shows a right hand's back, or a left hand's palm.
    const bool right_is_mirrored =
        learnt.is_learnt ? learnt.right_is_mirrored : side == proto::ViewSide::palm;
    return is_mirrored == right_is_mirrored ? proto::Hand::right : proto::Hand::left;
}

proto::View view_of(const Placement& placement, const ReaderOptions& reader, proto::ChainCode code) {
    const std::optional<Optics>& optics = placement.optics;
    const std::optional<double> ppcm = optics ? optics->ppcm : reader.ppcm;
    // A record states whole pixels per cm, so the outline is scaled to the nearest that it can state.
    const double refinement = refinement_of(placement.normalised);
    const double stated_ppcm = ppcm ? std::min(std::round(*ppcm * refinement), 255.0) : 0;
    const auto scale = static_cast<float>(ppcm ? stated_ppcm / *ppcm : refinement);
    proto::View view = {.side = reader.side_or_back(),
                        .hand = reader.hand_of(placement.shape.mirrored),
                        .imaged_fingers = field_of(reader.imaged),
                        .impaired_fingers = field_of(reader.impaired),
                        .resolution_ppcm = static_cast<std::uint8_t>(stated_ppcm),
                        .quality = placement.quality.overall,
                        .chain_code = code,
                        .technology = reader.technology};
    // Without a calibration the optical axis is unknown, so the start point's position is left out.
    const Pose& pose = placement.normalised.pose;
    set_silhouette(view, trace(placement.normalised.outline, scale, code), pose({}),
                   optics ? ppcm : std::nullopt);
    if (placement.skin_pattern) {
        view.extended_data = proto::extended_data_of(*placement.skin_pattern);
    }
    if (optics) {
        view.distortion_percent = optics->distortion_percent;
        view.camera =
            position_of(pose(optics->below_camera) - pose({}), optics->ppcm, optics->camera_height_mm);
        view.target = {0, 0, 0};
    }
    return view;
}

std::vector<proto::View> views_of(const Placement& placement, const ReaderOptions& reader,
                                  proto::ChainCode code) {
    std::vector views = {view_of(placement, reader, code)};
    if (const auto& side = placement.side; side && placement.optics) {
        const Pose& pose = placement.normalised.pose;
        proto::View view = views[0];
        const float ppcm = placement.optics->ppcm;
        const float scale = static_cast<float>(view.resolution_ppcm) / ppcm;
        view.side = pose(side->camera).y < 0 ? proto::ViewSide::thumb : proto::ViewSide::little_finger;
        view.distortion_percent.reset();
        view.extended_data.clear();
        view.camera = position_of(pose(side->camera) - pose({}), ppcm, 0);
        view.target = position_of(pose(side->target) - pose({}), ppcm, 0);
        set_silhouette(view, trace(side->outline, scale, code), {pose(side->target).x, 0}, ppcm);
        views.push_back(std::move(view));
    }
    return views;
}

}  // namespace handspan::imaging
