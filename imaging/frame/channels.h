#pragma once

#include <opencv2/imgproc.hpp>

// Conversions between the two pixel formats of a frame, grey and BGR.
namespace handspan::imaging {

inline cv::Mat1b luma_of(const cv::Mat& frame) {
    cv::Mat luma = frame;
    if (frame.channels() == 3) {
        cv::cvtColor(frame, luma, cv::COLOR_BGR2GRAY);
    }
    return luma;
}

/// Always returns a copy, so the caller may draw on it.
inline cv::Mat3b in_colour(const cv::Mat& picture) {
    if (picture.channels() == 3) {
        return picture.clone();
    }
    cv::Mat3b colour;
    cv::cvtColor(picture, colour, cv::COLOR_GRAY2BGR);
    return colour;
}

}  // namespace handspan::imaging
