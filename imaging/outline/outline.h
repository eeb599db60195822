#pragma once

#include <cmath>
#include <opencv2/core/mat.hpp>

#include "imaging/frame/frame_memory.h"

namespace handspan::imaging {

using Vec = cv::Point2f;

/// A closed curve in image pixels: y runs down, and the first pixel's centre is (0, 0).
using Outline = FrameVector<Vec>;

/// OpenCV takes no vector with an allocator of its own.
inline cv::_InputArray as_array(const Outline& outline) {
    return {outline.data(), static_cast<int>(outline.size())};
}

/// The whole pixels that the outline touches, and `margin` more on each side.
cv::Rect bounds_of(const Outline& outline, int margin = 0);

inline cv::Rect padded(cv::Rect box, int margin) {
    return box - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin);
}

inline float length_of(Vec v) {
    return std::sqrt(v.dot(v));
}

inline Vec unit(Vec v) {
    const float length = length_of(v);
    return length > 0 ? v / length : v;
}

inline float cross(Vec a, Vec b) {
    return a.x * b.y - a.y * b.x;
}

inline int count_of(const Outline& outline) {
    return static_cast<int>(outline.size());
}

/// Brings an index that is less than one lap out back into range.
inline int wrap(int index, int count) {
    if (index < 0) {
        return index + count;
    }
    return index >= count ? index - count : index;
}

inline Vec around(const Outline& outline, int index) {
    return outline[wrap(index, count_of(outline))];
}

/// Positive when the outline runs clockwise on the screen.
float signed_area(const Outline& outline);
float perimeter_of(const Outline& outline);

/// Maps each point's neighbourhood, a function from -reach to reach, to a new point.
template <int reach>
Outline filtered(const Outline& outline, auto filter) {
    const int count = count_of(outline);
    Outline out(count);
    for (int i = reach; i < count - reach; ++i) {
        out[i] = filter([&](int offset) { return outline[i + offset]; });
    }
    for (int i = -reach; i < reach && count > 0; ++i) {
        const auto lapped = [&](int index) { return (index + 2 * reach * count) % count; };
        out[lapped(i)] = filter([&](int offset) { return outline[lapped(i + offset)]; });
    }
    return out;
}

/// Averages each point with its neighbours, 1:2:1.
Outline smoothed(const Outline& outline);

/// Points at equal distances along the outline, about `spacing` apart.
Outline resampled(const Outline& outline, float spacing);

/// Whether a point lies within `margin` of the frame's outermost pixels.
inline bool near_edge(Vec point, cv::Size frame, float margin) {
    const Vec last(static_cast<float>(frame.width - 1), static_cast<float>(frame.height - 1));
    return std::min({point.x, point.y, last.x - point.x, last.y - point.y}) < margin;
}

}  // namespace handspan::imaging
