#include "imaging/match/record_templates.h"

#include "imaging/segment/edge.h"
#include "imaging/shape/landmarks.h"
#include "proto/record/record_file.h"

namespace handspan::imaging {
namespace {

/// About one to a millimetre, whatever the resolution.
constexpr float template_outline_points = 1200;
constexpr std::size_t min_silhouette_points = 100;

/// The edge that the silhouette's pixels were taken from: clockwise, with y down.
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

}  // namespace

std::optional<HandTemplate> template_of(const proto::View& view) {
    const bool from_above = view.side == proto::ViewSide::palm || view.side == proto::ViewSide::back;
    if (!from_above || view.silhouette.size() < min_silhouette_points) {
        return std::nullopt;
    }
    const Outline edge = edge_of(view);
    const std::optional<Candidate> found = find_hand_shape(edge, find_tips(edge));
    if (!found) {
        return std::nullopt;
    }
    return template_of(found->hand, view.hand,
                       view.resolution_ppcm != 0 ? std::optional(10.0 / view.resolution_ppcm) : std::nullopt);
}

Templates templates_in(proto::ByteSpan record_file) {
    const std::optional<proto::RecordFile> file = proto::read_record_file(record_file);
    if (!file) {
        throw UnusableRecord("this is not a record. Give an ISO/IEC 19794-10 record, bare or in CBEFF TLV.");
    }
    if (!file->violations.empty()) {
        const proto::Violation& first = file->violations[0];
        throw UnusableRecord("the record does not conform: " + first.message + " (clause " +
                             std::string(first.clause) +
                             "). `handspan inspect` lists all that its maker must mend.");
    }
    std::array<Templates, 2> placements;
    for (const proto::RecordFile::Block& block : file->blocks) {
        for (const proto::View& view : block.hand.value_or(proto::HandRecord()).views) {
            if (const std::optional<HandTemplate> placement = template_of(view)) {
                placements.at(placement->left).push_back(*placement);
            }
        }
    }
    Templates hands;
    for (const Templates& of_one_hand : placements) {
        if (!of_one_hand.empty()) {
            hands.push_back(combined(of_one_hand));
        }
    }
    if (hands.empty()) {
        throw UnusableRecord(
            "no view of the record shows a hand with five spread fingers. Capture the hand again.");
    }
    return hands;
}

}  // namespace handspan::imaging
