#include "imaging/outline/outline.h"

#include <opencv2/imgproc.hpp>

#include "imaging/outline/curve.h"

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
    if (outline.empty()) {
        return {};
    }
    Outline closed;
    closed.reserve(outline.size() + 1);
    closed.assign(outline.begin(), outline.end());
    closed.push_back(outline.front());
    Outline even = resampled_curve(closed, spacing);
    even.pop_back();
    return even;
}

}  // namespace handspan::imaging
