#include "imaging/calibration/calibrated_reader.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "imaging/tuning.h"

namespace handspan::imaging {

CalibratedReader::CalibratedReader(const Lens& lens, const FlatBoard& flat, const cv::Mat& background,
                                   const Fittings& fittings)
    : platen_(lens, flat),
      rectification_(platen_, fittings.edge_height_mm),
      fittings_(fittings),
      background_(background) {
    if (platen_.camera_height_mm() < 2 * fittings.edge_height_mm) {
        throw CalibrationError(
            "The camera seems to be no higher than a hand. Check the size of the board's squares.");
    }
    if (!background.empty()) {
        mirror_ = find_mirror(background, platen_, fittings.mirror);
        EmptyPlaten found = analyse_empty_platen(background, &platen_, mirror_, fittings);
        background_model_ = BackgroundModel(background, found);
        reference_marks_ = ReferenceMarks(background, found, platen_.ppcm(0));
        found.clean.release();
        found.marks.release();
        found.fixtures.release();
        empty_ = std::move(found);
    }
}

float CalibratedReader::ppcm() const {
    // The outline is accurate to a fraction of a camera pixel. Tracing it on a grid of camera pixels would
    // add up to 0.25 mm of error to a finger's width, so records use a grid up to twice as fine.
    constexpr double fine_ppcm = 60;
    const double own = platen_.ppcm(fittings_.edge_height_mm);
    return static_cast<float>(std::clamp(std::round(std::clamp(fine_ppcm, own, 2 * own)), 1.0, 255.0));
}

RectifiedHand CalibratedReader::rectified(const HandShape& seen) const {
    Outline outline = rectification_.back_project_all(seen.outline);
    RectifiedHand hand;
    if (empty_ && !empty_->pegs.empty()) {
        const HandShape in_mm = measure_hand(outline, seen.landmarks);
        hand.peg_faults = peg_faults(empty_->pegs, in_mm);
        hand.axis = platen_axis(empty_->pegs, in_mm);
    }
    const float pixels_per_mm = ppcm() / 10;
    for (Vec& point : outline) {
        point *= pixels_per_mm;
    }
    hand.shape = measure_hand(std::move(outline), seen.landmarks);
    return hand;
}

std::variant<SideView, Hint> CalibratedReader::side_view(const cv::Mat& frame, const NormalisedHand& top,
                                                         const Mirror& mirror) const {
    constexpr int past_tip_mm = 8;
    constexpr float max_turn_sine = 0.5F;
    const float pixels_per_mm = ppcm() / 10;
    const Vec base = top.pose.to_image({});
    if (std::abs((top.pose.to_image({1, 0}) - base).dot(mirror.outward)) > max_turn_sine) {
        return Hint::straighten_hand;
    }
    const float cut = top.outline[0].x;
    const float tip = std::ranges::min(top.outline, {}, &Vec::x).x;
    const auto x_of = [&](int mm) { return cut - static_cast<float>(mm) * pixels_per_mm; };
    Outline positions(cvCeil((cut - tip) / pixels_per_mm) + past_tip_mm);
    for (int mm = 0; mm < count_of(positions); ++mm) {
        positions[mm] = top.pose.to_image({x_of(mm), 0}) / pixels_per_mm;
    }
    const FrameVector<float> heights = heights_over(positions, frame, background_, platen_, mirror);
    if (!heights.empty() && std::ranges::max(heights) < tuning::min_hand_thickness_mm) {
        return Hint::flat_object;
    }
    const auto length = static_cast<int>(std::ranges::find(heights, 0.0F) - heights.begin());
    if (length == 0 || length < count_of(positions) - 2 * past_tip_mm) {
        return Hint::straighten_hand;
    }
    // The offset of half a pixel puts the silhouette's lowest row of pixels on the platen.
    const float end = x_of(length) + pixels_per_mm / 2;
    Outline outline = {{cut, -0.5F}, {end, -0.5F}, {end, heights[length - 1] * pixels_per_mm - 0.5F}};
    for (int mm = length - 1; mm >= 0; --mm) {
        outline.emplace_back(x_of(mm), heights[mm] * pixels_per_mm - 0.5F);
    }
    const Vec camera = mirror.virtual_camera(platen_) * pixels_per_mm;
    return SideView{std::move(outline), camera,
                    camera - mirror.outward * (camera - base).dot(mirror.outward)};
}

}  // namespace handspan::imaging
