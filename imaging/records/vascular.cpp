#include "imaging/records/vascular.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "imaging/frame/channels.h"

namespace handspan::imaging {
namespace {

constexpr int vascular_margin_px = 4;
/// Outline points are clamped to this distance, because a poor lens model at the frame's corners could
/// project the arm very far out.
constexpr float max_reach_mm = 250;

/// The rotation field of a vascular image. In the standard pose the fingers point up. We read 7.9 as having z
/// point away from the camera, so clockwise is positive.
std::uint16_t rotation_of(const HandShape& hand) {
    const Vec axis = hand.fingers[middle_finger].axis;
    return static_cast<std::uint16_t>(std::lround(std::atan2(axis.x, -axis.y) / std::numbers::pi * 32768));
}

proto::Flip flip_of(const ReaderOptions& reader) {
    if (const std::optional<bool> mirrors = reader.mirrors()) {
        return *mirrors ? proto::Flip::horizontal : proto::Flip::none;
    }
    // The picture is either a palm or the mirror image of a back.
    return reader.learnt.right_is_mirrored ? proto::Flip::undefined : proto::Flip::none;
}

cv::Mat1b mask_of(const Outline& outline, cv::Rect box) {
    std::vector<cv::Point> corners(outline.size());
    std::ranges::transform(outline, corners.begin(), [&](Vec point) { return cv::Point(point) - box.tl(); });
    cv::Mat1b mask(box.size(), 0);
    cv::fillPoly(mask, std::vector<std::vector<cv::Point>>{corners}, 255);
    // Dilate, so that the hand keeps its blurred edge.
    cv::dilate(mask, mask, cv::Mat1b::ones(3, 3));
    return mask;
}

}  // namespace

proto::VascularImage vascular_header(const ReaderOptions& reader, const VascularOptions& options,
                                     const HandShape* hand) {
    const auto ppcm = static_cast<std::uint16_t>(std::lround(reader.ppcm.value_or(0)));
    proto::VascularImage header = {.part = reader.side_or_back() == proto::ViewSide::back
                                               ? proto::BodyPart::hand_back
                                               : proto::BodyPart::palm,
                                   .method = options.method,
                                   .illumination = options.illumination,
                                   .horizontal_ppcm = ppcm,
                                   .vertical_ppcm = ppcm,
                                   .aspect_y = 1,
                                   .aspect_x = 1};
    if (hand != nullptr) {
        header.hand = reader.hand_of(hand->mirrored) == proto::Hand::left ? proto::WhichHand::left
                                                                          : proto::WhichHand::right;
        header.rotation = rotation_of(*hand);
    }
    return header;
}

VascularView vascular_view(const cv::Mat& frame, const HandShape& seen, const Platen& platen,
                           ReaderOptions reader, const VascularOptions& options) {
    const double height_mm = std::min(options.skin_height_mm, platen.camera_height_mm() / 2);
    reader.ppcm = std::max(std::round(platen.ppcm(height_mm)), 1.0);
    const auto pixels_per_mm = static_cast<float>(*reader.ppcm / 10);
    Outline outline = platen.back_project_all(seen.outline, height_mm);
    for (Vec& point : outline) {
        point = Vec(std::clamp(point.x, -max_reach_mm, max_reach_mm),
                    std::clamp(point.y, -max_reach_mm, max_reach_mm)) *
                pixels_per_mm;
    }
    const cv::Rect box = bounds_of(outline, vascular_margin_px);

    const cv::Mat1b mask = mask_of(outline, box);
    cv::Mat2f sources(box.size(), {-9, -9});
    for (int y = 0; y < box.height; ++y) {
        for (int x = 0; x < box.width; ++x) {
            if (mask(y, x) != 0) {
                sources(y, x) = platen.pixel_of(Vec(box.tl() + cv::Point(x, y)) / pixels_per_mm, height_mm);
            }
        }
    }
    const HandShape hand = measure_hand(std::move(outline), seen.landmarks);
    VascularView view = {.header = vascular_header(reader, options, &hand)};
    cv::remap(luma_of(frame), view.pixels, sources, {}, cv::INTER_CUBIC, cv::BORDER_CONSTANT);
    view.header.flip = flip_of(reader);
    view.header.plain_background = true;
    view.header.technology = reader.technology == proto::Technology::optical_camera ? 1 : 0;
    return view;
}

}  // namespace handspan::imaging
