#include "imaging/json/imaging_json.h"

#include <cmath>
#include <span>
#include <string>

#include "imaging/calibration/lens/lens_views.h"
#include "imaging/pipeline/advice.h"

namespace handspan::imaging {
namespace {

double to_decimals(double number, int decimals) {
    const double scale = std::pow(10, decimals);
    // Adding 0 turns a negative zero into a positive one.
    return std::round(number * scale) / scale + 0.0;
}

json::array pair_of(cv::Point2d point) {
    return {to_decimals(point.x, 2), to_decimals(point.y, 2)};
}

}  // namespace

json::array names_of(imaging::Fingers fingers) {
    json::array names;
    for (int i = imaging::thumb; i <= imaging::little_finger; ++i) {
        if (fingers[i]) {
            names.emplace_back(imaging::finger_names.at(i));
        }
    }
    return names;
}

json::object report_of(imaging::Hint hint, imaging::Fingers fingers) {
    json::object report = {{"hint", text_of(hint).name}, {"advice", imaging::advice_for(hint, fingers)}};
    if (fingers.any()) {
        const bool is_about_pegs = hint == imaging::Hint::touch_pegs || hint == imaging::Hint::slide_forward;
        report[is_about_pegs ? "fingers_off_pegs" : "hint_fingers"] = names_of(fingers);
    }
    return report;
}

json::object report_of(const imaging::Placement& placement, proto::Hand hand) {
    const imaging::HandShape& shape = placement.shape;
    json::array tips;
    json::array webs;
    for (int i = imaging::thumb; i <= imaging::little_finger; ++i) {
        tips.push_back(shape.landmarks.usable[i] ? pair_of(shape.fingers[i].tip) : json::array());
    }
    for (int i = 0; i < 4; ++i) {
        webs.push_back(shape.landmarks.is_usable_web(i) ? pair_of(shape.webs[i]) : json::array());
    }
    const imaging::Quality& quality = placement.quality;
    return {{"quality", quality.overall},
            {"measures",
             {{"contrast", quality.contrast},
              {"sharpness", quality.sharpness},
              {"separation", quality.separation},
              {"completeness", quality.completeness},
              {"regularity", quality.regularity}}},
            {"hand", name_of(hand)},
            {"tips", tips},
            {"webs", webs},
            {"frame", report_of(placement.frame_size)}};
}

json::object report_of(const imaging::LensFit& fit) {
    const imaging::Lens& lens = fit.lens;
    return {
        {"focal_px", to_decimals((lens.focal_px().x + lens.focal_px().y) / 2, 2)},
        {"aspect_percent", to_decimals(lens.aspect_percent(), 2)},
        {"centre", pair_of(lens.centre())},
        {"k1", to_decimals(lens.coefficients()[0] - lens.coefficients()[5], 5)},
        {"coefficients", json::array(std::begin(lens.coefficients().val), std::end(lens.coefficients().val))},
        {"rms_px", to_decimals(fit.rms_px, 3)},
        {"views", fit.views.size()},
        {"coverage_percent", to_decimals(100 * coverage_of(fit), 0)},
        {"frame", report_of(lens.frame())}};
}

json::object report_of(const imaging::Check& check) {
    return {{"name", check.name},
            {"title", check.title},
            {"unit", check.unit},
            {"limit", check.limit},
            {"clause", proto::or_null(check.clause)},
            {"raw", to_decimals(check.raw, 2)},
            {"raw_passes", check.raw_passes},
            {"corrected", check.corrected ? json::value(to_decimals(*check.corrected, 2)) : nullptr},
            {"passes", check.passes},
            {"advice", proto::or_null(check.advice)}};
}

json::object report_of(cv::Size frame) {
    return {{"width", frame.width}, {"height", frame.height}};
}

json::array report_of(std::span<const imaging::Vec> points) {
    json::array array;
    array.reserve(points.size());
    for (const cv::Point2d point : points) {
        array.push_back(pair_of(point));
    }
    return array;
}

}  // namespace handspan::imaging
