#pragma once

#include <opencv2/imgproc.hpp>

#include "drivers/sim/simulated_reader.h"

namespace handspan::tests {

inline cv::Mat simulated_frame(std::uint32_t seed, std::uint32_t placement = 1, float withdrawn_mm = 0) {
    drivers::SimulatedReader reader;
    return reader.with_noise(reader.picture({seed, placement}, withdrawn_mm));
}

inline cv::Mat in_grey(const cv::Mat& colour) {
    cv::Mat grey;
    cv::cvtColor(colour, grey, cv::COLOR_BGR2GRAY);
    return grey;
}

/// Rotates the image onto a canvas that holds all of it. The canvas is filled with the colour near its top
/// left corner.
inline cv::Mat turned(const cv::Mat& image, double degrees) {
    const int side = cvCeil(std::hypot(image.cols, image.rows));
    cv::Mat1d motion = cv::getRotationMatrix2D(cv::Point2f(image.size()) / 2, degrees, 1);
    motion(0, 2) += (side - image.cols) / 2.0;
    motion(1, 2) += (side - image.rows) / 2.0;
    cv::Mat out;
    cv::warpAffine(image, out, motion, {side, side}, cv::INTER_LINEAR, cv::BORDER_CONSTANT,
                   cv::mean(image(cv::Rect(8, 8, 12, 12))));
    return out;
}

inline cv::Mat mirrored(const cv::Mat& image) {
    cv::Mat out;
    cv::flip(image, out, 1);
    return out;
}

}  // namespace handspan::tests
