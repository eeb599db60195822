#pragma once

#include <opencv2/core/mat.hpp>

#include "base/bytes.h"

namespace handspan::tests {

/// The textbook way from a grey frame to a chain code, as the baseline of the benchmarks. It is given
/// every fair advantage: fixed-point maps made once, and buffers that are used again.
class PlainRecipe {
public:
    explicit PlainRecipe(cv::Size frame);
    Bytes chain_code(const cv::Mat& frame);

private:
    cv::Mat map_pixels_;
    cv::Mat map_fractions_;
    cv::Mat undistorted_;
    cv::Mat blurred_;
    cv::Mat mask_;
    cv::Mat opened_;
    cv::Mat turned_;
};

}  // namespace handspan::tests
