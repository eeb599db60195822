#include "imaging/pipeline.h"

#include "imaging/refusal.h"
#include "imaging/segment/edge.h"
#include "imaging/segment/segment.h"

namespace handspan::imaging {

Analysis analyse(const cv::Mat& frame) {
    Observer nobody;
    return analyse(frame, nobody);
}

Analysis analyse(const cv::Mat& frame, Observer& observer) {
    const Segmentation found = segment(frame, observer);
    Outline rough = found.hand ? found.hand->outline : found.limb;
    if (const auto hint = refusal_of(found); hint || !found.hand) {
        return Refusal{hint.value_or(Hint::place_hand), std::move(rough)};
    }
    HandShape shape = measure_hand(refine_edge(frame, rough, found.cell_size), found.hand->landmarks);
    observer.measured(frame, shape);
    NormalHand normal = normalise(shape);
    const Quality quality = quality_of(frame, shape, normal.seen_share);
    return Placement{frame.size(), std::move(shape), std::move(normal), quality};
}

proto::View view_of(const Placement& placement, const ReaderOptions& reader, proto::ChainCode code) {
    // A record states whole pixels per cm, so the outline is scaled to the nearest that it can state.
    const double stated_ppcm = reader.ppcm ? std::min(std::round(*reader.ppcm), 255.0) : 0;
    const double scale = reader.ppcm ? stated_ppcm / *reader.ppcm : 1;
    Silhouette silhouette = trace(placement.normal, static_cast<float>(scale), code);

    // The standard pose shows a right hand's back, or a left hand's palm.
    const bool left = placement.shape.mirrored() == (reader.side == proto::ViewSide::back);
    proto::View view = {.side = reader.side,
                        .hand = left ? proto::Hand::left : proto::Hand::right,
                        .resolution_ppcm = static_cast<std::uint8_t>(stated_ppcm),
                        .quality = placement.quality.overall,
                        .chain_code = code,
                        .technology = reader.technology,
                        .silhouette = std::move(silhouette.points)};
    if (reader.ppcm) {
        // The optical axis is taken to pass through the frame's centre.
        const Vec centre = Vec(placement.frame_size - cv::Size(1, 1)) / 2;
        const Vec start = silhouette.start - placement.normal.pose(centre);
        view.start_x_mm = -start.x * 10 / *reader.ppcm;
        view.start_y_mm = start.y * 10 / *reader.ppcm;
    }
    return view;
}

}  // namespace handspan::imaging
