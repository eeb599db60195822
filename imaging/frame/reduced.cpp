#include "imaging/frame/reduced.h"

#include <opencv2/imgproc.hpp>

namespace handspan::imaging {

Reduced::Reduced(const cv::Mat& frame, cv::Rect part, float cell_size) {
    const cv::Size2f size = part.size();
    const cv::Size cells(std::max(1, cvRound(size.width / cell_size)),
                         std::max(1, cvRound(size.height / cell_size)));
    cv::resize(frame(part), image_, cells, 0, 0, cv::INTER_LINEAR);
    cell_ = {size.width / static_cast<float>(cells.width), size.height / static_cast<float>(cells.height)};
    first_centre_ = Vec(part.tl()) + (cell_ - Vec(1, 1)) / 2;
}

Outline Reduced::in_pixels(Outline cells) const {
    for (Vec& point : cells) {
        point = first_centre_ + Vec(point.x * cell_.x, point.y * cell_.y);
    }
    return cells;
}

Outline Reduced::in_cells(Outline pixels) const {
    for (Vec& point : pixels) {
        point = {(point.x - first_centre_.x) / cell_.x, (point.y - first_centre_.y) / cell_.y};
    }
    return pixels;
}

}  // namespace handspan::imaging
