#include "matching/record_templates.h"

#include "imaging/edge/edge.h"
#include "imaging/shape/landmarks.h"
#include "proto/record/record_file.h"

namespace handspan::matching {
namespace {

/// About one to a millimetre, whatever the resolution.
constexpr float template_outline_points = 1200;
constexpr std::size_t min_silhouette_points = 100;

bool is_top_view(const proto::View& view) {
    return view.side == proto::ViewSide::palm || view.side == proto::ViewSide::back;
}

/// A record that would leave too few is given the benefit of the doubt, and must then show them all.
Fingers left_out_by(const proto::View& view) {
    const Fingers sound = fingers_in_field(view.imaged_fingers) & ~fingers_in_field(view.impaired_fingers);
    return are_enough(sound) ? ~sound : Fingers();
}

Outline side_edge_mm(const proto::View& top, std::span<const proto::View> views) {
    const auto side = std::ranges::find_if(views, [&](const proto::View& view) {
        return !is_top_view(view) && view.index == top.index && view.hand == top.hand &&
               view.resolution_ppcm != 0 && view.silhouette.size() >= min_silhouette_points;
    });
    Outline edge = side != views.end() ? edge_of(*side) : Outline();
    for (Vec& point : edge) {
        point *= 10.0 / side->resolution_ppcm;
    }
    return edge;
}

std::optional<HandTemplate> template_of_hand(proto::Hand hand, const std::vector<proto::View>& views,
                                             Fingers left_out) {
    std::vector<const proto::View*> tops;
    for (const proto::View& view : views) {
        if (view.hand == hand && is_top_view(view)) {
            tops.push_back(&view);
            left_out |= left_out_by(view);
        }
    }
    Templates placements;
    for (const proto::View* top : tops) {
        if (const std::optional<HandTemplate> placement = template_of(*top, views, left_out)) {
            placements.push_back(*placement);
        }
    }
    return placements.empty() ? std::nullopt : std::optional(combined(placements));
}

}  // namespace

Outline edge_of(const proto::View& view) {
    Outline pixels;
    pixels.reserve(view.silhouette.size());
    for (const proto::Point point : std::span(view.silhouette).subspan(1)) {
        pixels.emplace_back(point.x, -point.y);
    }
    if (signed_area(pixels) < 0) {
        std::ranges::reverse(pixels);
    }
    // The stair steps go first, or they would count into the length.
    pixels = smoothed(smoothed(pixels));
    const Outline inner = resampled(pixels, perimeter_of(pixels) / template_outline_points);
    const Outline guide = smoothed(smoothed(inner));
    Outline edge = inner;
    for (int i = 0; i < count_of(edge); ++i) {
        // Border pixels lie inside the edge: on average by half the depth of the band that the code walks in.
        const Vec out = normal_at(guide, i, 1);
        const auto [lesser, greater] = std::minmax({std::abs(out.x), std::abs(out.y)});
        edge[i] += out * ((view.chain_code == proto::ChainCode::four_way ? greater + lesser : greater) / 2);
    }
    return edge;
}

std::optional<HandTemplate> template_of(const proto::View& view, std::span<const proto::View> others,
                                        Fingers left_out) {
    const Fingers sound = ~(left_out | left_out_by(view));
    if (!is_top_view(view) || view.silhouette.size() < min_silhouette_points || !are_enough(sound)) {
        return std::nullopt;
    }
    const std::optional<Candidate> found = find_hand_shape(edge_of(view), sound);
    if (!found) {
        return std::nullopt;
    }
    HandTemplate hand =
        template_of(found->hand, view.hand,
                    view.resolution_ppcm != 0 ? std::optional(10.0 / view.resolution_ppcm) : std::nullopt);
    add_thickness(hand, side_edge_mm(view, others));
    return hand;
}

std::optional<HandTemplate> Sample::without(Fingers left_out) const {
    if ((left_out & long_fingers & ~measures.unmeasured()).none()) {
        return measures;
    }
    return views.empty() ? std::nullopt : template_of(views[0], views, left_out);
}

Fingers unmeasured_in(const Templates& hands) {
    Fingers unmeasured;
    for (const HandTemplate& hand : hands) {
        unmeasured |= hand.unmeasured();
    }
    return unmeasured;
}

Templates templates_in(ByteSpan record_file, Fingers left_out) {
    const std::optional<proto::RecordFile> file = proto::read_record_file(record_file);
    if (!file) {
        throw UnusableRecord("this is not a record. Give an ISO/IEC 19794-10 record, bare or in CBEFF.");
    }
    if (!file->violations.empty()) {
        const proto::Violation& first = file->violations[0];
        throw UnusableRecord("the record does not conform: " + first.message + " (clause " +
                             std::string(first.clause) +
                             "). `handspan inspect` lists all that its maker must mend.");
    }
    std::vector<proto::View> views;
    for (const proto::RecordFile::Block& block : file->blocks) {
        if (block.hand) {
            views.insert(views.end(), block.hand->views.begin(), block.hand->views.end());
        }
    }
    if (views.empty()) {
        throw UnusableRecord(
            "it has no hand geometry block, and only those are matched. Give an ISO/IEC 19794-10 record.");
    }
    Templates hands;
    for (const proto::Hand side : {proto::Hand::right, proto::Hand::left}) {
        if (const std::optional<HandTemplate> hand = template_of_hand(side, views, left_out)) {
            hands.push_back(*hand);
        }
    }
    if (hands.empty()) {
        throw UnusableRecord(
            "no view of the record shows a hand with its sound fingers spread. Capture the hand again.");
    }
    return hands;
}

}  // namespace handspan::matching
