#include "imaging/segment/downscaled_image.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <opencv2/imgproc.hpp>

namespace handspan::imaging {
namespace {

/// Downscales by four. Like cv::resize it averages the middle four of each 16 pixels, but it takes a quarter
/// of the time.
cv::Mat quartered(const cv::Mat& grey) {
    cv::Mat1b cells(grey.size() / 4);
    const auto middle_two = [](const std::uint8_t* four) {
        std::uint32_t word = 0;
        std::memcpy(&word, four, sizeof word);
        return (word >> 8 & 255) + (word >> 16 & 255);
    };
    for (int y = 0; y < cells.rows; ++y) {
        const std::uint8_t* upper = grey.ptr(4 * y + 1);
        const std::uint8_t* lower = grey.ptr(4 * y + 2);
        std::uint8_t* row = cells[y];
        for (std::size_t x = 0, count = cells.cols; x < count; ++x) {
            row[x] =
                static_cast<std::uint8_t>((middle_two(upper + 4 * x) + middle_two(lower + 4 * x) + 2) / 4);
        }
    }
    return cells;
}

}  // namespace

DownscaledImage::DownscaledImage(const cv::Mat& frame, cv::Rect part, float cell_size) {
    const cv::Size2f size = part.size();
    const cv::Size cells(std::max(1, cvRound(size.width / cell_size)),
                         std::max(1, cvRound(size.height / cell_size)));
    if (frame.channels() == 1 && cells * 4 == part.size()) {
        image_ = quartered(frame(part));
    } else {
        cv::resize(frame(part), image_, cells, 0, 0, cv::INTER_LINEAR);
    }
    cell_ = {size.width / static_cast<float>(cells.width), size.height / static_cast<float>(cells.height)};
    first_centre_ = Vec(part.tl()) + (cell_ - Vec(1, 1)) / 2;
}

Outline DownscaledImage::in_pixels(Outline cells) const {
    for (Vec& point : cells) {
        point = first_centre_ + Vec(point.x * cell_.x, point.y * cell_.y);
    }
    return cells;
}

Outline DownscaledImage::in_cells(Outline pixels) const {
    for (Vec& point : pixels) {
        point = {(point.x - first_centre_.x) / cell_.x, (point.y - first_centre_.y) / cell_.y};
    }
    return pixels;
}

}  // namespace handspan::imaging
