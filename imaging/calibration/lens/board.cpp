#include "imaging/calibration/lens/board.h"

#include <fmt/format.h>

#include <algorithm>

#include "imaging/frame/size_text.h"

namespace handspan::imaging {

std::vector<cv::Point3f> Board::points() const {
    std::vector<cv::Point3f> all;
    all.reserve(corners.area());
    for (int i = 0; i < corners.area(); ++i) {
        all.push_back(cv::Point3f(cv::Point3i(i % corners.width, i / corners.width, 0)) * square_mm);
    }
    return all;
}

std::optional<cv::Size> corners_named(const std::string& text) {
    const cv::Size size = size_named(text).value_or(cv::Size());
    const auto [least, most] = std::minmax(size.width, size.height);
    return least >= Board::min_corners && most <= Board::max_corners ? std::optional(size) : std::nullopt;
}

std::string text_of(cv::Size size) {
    return fmt::format("{}x{}", size.width, size.height);
}

float movement(const Corners& from, const Corners& to) {
    float forwards = 0;
    float backwards = 0;
    for (std::size_t i = 0; i < from.size(); ++i) {
        forwards += length_of(from[i] - to[i]);
        backwards += length_of(from[i] - to[to.size() - 1 - i]);
    }
    return std::min(forwards, backwards) / static_cast<float>(from.size());
}

}  // namespace handspan::imaging
