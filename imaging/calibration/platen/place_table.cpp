#include "imaging/calibration/platen/place_table.h"

#include <algorithm>

namespace handspan::imaging {

constexpr int place_table_side = 160;

PlaceTable::PlaceTable(const Platen& platen, double height_mm)
    : pitch_((std::max(platen.lens().frame().width, platen.lens().frame().height) - 1) / place_table_side +
             1),
      places_(platen.lens().frame() / pitch_ + cv::Size(2, 2)) {
    for (int y = 0; y < places_.rows; ++y) {
        for (int x = 0; x < places_.cols; ++x) {
            places_(y, x) = platen.place_of(cv::Point(x, y) * pitch_, height_mm);
        }
    }
}

Outline PlaceTable::places_of(Outline pixels) const {
    for (Vec& point : pixels) {
        const Vec at = point / pitch_;
        const cv::Point cell(std::clamp(static_cast<int>(at.x), 0, places_.cols - 2),
                             std::clamp(static_cast<int>(at.y), 0, places_.rows - 2));
        const Vec share = at - Vec(cell);
        const auto along = [&](const Vec* left) { return left[0] + (left[1] - left[0]) * share.x; };
        const Vec upper = along(places_[cell.y] + cell.x);
        point = upper + (along(places_[cell.y + 1] + cell.x) - upper) * share.y;
    }
    return pixels;
}

}  // namespace handspan::imaging
