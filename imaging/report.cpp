#include "imaging/report.h"

namespace handspan::imaging {

json::object report_of(Hint hint) {
    return {{"hint", text_of(hint).name}, {"advice", text_of(hint).advice}};
}

json::object report_of(const Placement& placement, proto::Hand hand) {
    std::array<Vec, 5> tips;
    std::ranges::transform(placement.shape.fingers, tips.begin(), &Finger::tip);
    const Quality& quality = placement.quality;
    return {{"quality", quality.overall},
            {"measures",
             {{"contrast", quality.contrast},
              {"sharpness", quality.sharpness},
              {"separation", quality.separation},
              {"completeness", quality.completeness}}},
            {"hand", name_of(hand)},
            {"tips", report_of(tips)},
            {"webs", report_of(placement.shape.webs)},
            {"frame", report_of(placement.frame_size)}};
}

json::object report_of(cv::Size frame) {
    return {{"width", frame.width}, {"height", frame.height}};
}

json::array report_of(std::span<const Vec> points) {
    json::array array;
    array.reserve(points.size());
    for (const cv::Point2d point : points) {
        array.push_back(json::array{std::round(point.x * 100) / 100, std::round(point.y * 100) / 100});
    }
    return array;
}

}  // namespace handspan::imaging
