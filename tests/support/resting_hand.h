#pragma once

#include <opencv2/imgproc.hpp>

#include "imaging/shape/hand.h"

namespace handspan::tests {

/// Another frame of the scene in `picture`: shifted by whole pixels, and with noise of two levels added.
inline cv::Mat later_frame(const cv::Mat& picture, cv::Point shift, int seed) {
    const int margin = std::max(std::abs(shift.x), std::abs(shift.y));
    cv::Mat padded;
    cv::copyMakeBorder(picture, padded, margin, margin, margin, margin, cv::BORDER_REPLICATE);
    cv::Mat noise(picture.size(), CV_16SC(picture.channels()));
    cv::RNG(seed + 1).fill(noise, cv::RNG::NORMAL, 0, 2);
    cv::Mat frame;
    cv::add(padded(cv::Rect(cv::Point(margin, margin) - shift, picture.size())), noise, frame, cv::noArray(),
            CV_8U);
    return frame;
}

/// The mean distance from the fingers of `hand` to the outline of `other`, if the middle finger is 80 mm
/// long.
inline double distance_of_fingers_mm(const imaging::HandShape& hand, const imaging::HandShape& other) {
    const auto [first, last] = hand.finger_span();
    double sum = 0;
    for (int i = first; i <= last; ++i) {
        sum += std::abs(cv::pointPolygonTest(imaging::as_array(other.outline), hand.outline[i], true));
    }
    return sum / (last - first + 1) * 80 / other.fingers[imaging::middle_finger].length;
}

}  // namespace handspan::tests
