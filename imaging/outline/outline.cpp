#include "imaging/outline/outline.h"

#include <opencv2/imgproc.hpp>

namespace handspan::imaging {

cv::Rect bounds_of(const Outline& outline, int margin) {
    return padded(outline.empty() ? cv::Rect() : cv::boundingRect(as_array(outline)), margin);
}

float signed_area(const Outline& outline) {
    float twice = 0;
    for (std::size_t i = 2; i < outline.size(); ++i) {
        twice += cross(outline[i - 1] - outline[0], outline[i] - outline[0]);
    }
    return twice / 2;
}

float perimeter_of(const Outline& outline) {
    float length = 0;
    for (int i = 0; i < count_of(outline); ++i) {
        length += length_of(around(outline, i + 1) - outline[i]);
    }
    return length;
}

Outline smoothed(const Outline& outline) {
    return filtered<1>(outline, [](auto near) { return (near(-1) + 2 * near(0) + near(1)) * 0.25F; });
}

Outline resampled(const Outline& outline, float spacing) {
    const float perimeter = perimeter_of(outline);
    const auto count = static_cast<std::size_t>(std::max(1L, std::lround(perimeter / spacing)));
    const float step = perimeter / static_cast<float>(count);
    Outline out;
    out.reserve(count);
    float ahead = 0;
    for (int i = 0; i < count_of(outline); ++i) {
        const Vec edge = around(outline, i + 1) - outline[i];
        const float length = length_of(edge);
        while (ahead < length && out.size() < count) {
            out.push_back(outline[i] + edge * (ahead / length));
            ahead += step;
        }
        ahead -= length;
    }
    return out;
}

}  // namespace handspan::imaging
