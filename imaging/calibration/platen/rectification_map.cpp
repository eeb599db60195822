#include "imaging/calibration/platen/rectification_map.h"

#include <algorithm>

namespace handspan::imaging {

constexpr int rectification_map_side = 160;

RectificationMap::RectificationMap(const Platen& platen, double height_mm)
    : pitch_((std::max(platen.lens().frame().width, platen.lens().frame().height) - 1) /
                 rectification_map_side +
             1),
      positions_(platen.lens().frame() / pitch_ + cv::Size(2, 2)) {
    for (int y = 0; y < positions_.rows; ++y) {
        for (int x = 0; x < positions_.cols; ++x) {
            positions_(y, x) = platen.back_project(cv::Point(x, y) * pitch_, height_mm);
        }
    }
}

Outline RectificationMap::back_project_all(Outline pixels) const {
    for (Vec& point : pixels) {
        const Vec at = point / pitch_;
        const cv::Point cell(std::clamp(static_cast<int>(at.x), 0, positions_.cols - 2),
                             std::clamp(static_cast<int>(at.y), 0, positions_.rows - 2));
        const Vec share = at - Vec(cell);
        const auto along = [&](const Vec* left) { return left[0] + (left[1] - left[0]) * share.x; };
        const Vec upper = along(positions_[cell.y] + cell.x);
        point = upper + (along(positions_[cell.y + 1] + cell.x) - upper) * share.y;
    }
    return pixels;
}

}  // namespace handspan::imaging
