#pragma once

#include <opencv2/core/mat.hpp>

#include "base/bytes.h"

namespace handspan::tests {

/// The textbook OpenCV pipeline from a frame to a chain code, as the baseline of the benchmarks. It has every
/// fair advantage: fixed-point maps that are made once, and buffers that are reused.
class PlainRecipe {
public:
    /// A recipe that corrects no lens, to compare with an uncalibrated reader.
    PlainRecipe() = default;
    /// A recipe that first undistorts each frame of this size, to compare with a calibrated reader.
    static PlainRecipe with_lens_correction(cv::Size frame);

    /// Takes a grey or BGR frame. The result is empty if thresholding leaves no region.
    Bytes chain_code(const cv::Mat& frame);

private:
    cv::Mat map_pixels_;
    cv::Mat map_fractions_;
    cv::Mat grey_;
    cv::Mat undistorted_;
    cv::Mat blurred_;
    cv::Mat mask_;
    cv::Mat opened_;
    cv::Mat turned_;
};

}  // namespace handspan::tests
