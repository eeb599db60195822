#include "imaging/segment/background.h"

#include <algorithm>
#include <array>
#include <opencv2/imgproc.hpp>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The typical gradient per block in a direction. It is a median, so that the hand's edges do not affect it.
float typical_slope(const cv::Mat1b& blocks, cv::Point direction) {
    constexpr int baseline = 4;
    const cv::Point reach = direction * baseline;
    std::array<int, 511> histogram{};
    int count = 0;
    for (int y = 0; y + reach.y < blocks.rows; ++y) {
        for (int x = 0; x + reach.x < blocks.cols; ++x, ++count) {
            ++histogram[255 + blocks(y + reach.y, x + reach.x) - blocks(y, x)];
        }
    }
    int median = 0;
    for (int seen = histogram[0]; 2 * seen < count; seen += histogram[median]) {
        ++median;
    }
    return count == 0 ? 0 : static_cast<float>(median - 255) / baseline;
}

cv::Mat1f linear_gradient_of(const cv::Mat1b& blocks) {
    const float across = typical_slope(blocks, {1, 0});
    const float down = typical_slope(blocks, {0, 1});
    cv::Mat1f gradient(blocks.size());
    for (int y = 0; y < gradient.rows; ++y) {
        for (int x = 0; x < gradient.cols; ++x) {
            gradient(y, x) = across * static_cast<float>(x) + down * static_cast<float>(y);
        }
    }
    return gradient;
}

}  // namespace

cv::Mat1b subtract_background(const cv::Mat1b& plane) {
    cv::Mat1b blocks;
    cv::resize(plane, blocks, plane.size() / tuning::background_block, 0, 0, cv::INTER_LINEAR);
    cv::medianBlur(blocks, blocks, 3);

    // A morphological opening removes whatever is narrower than its kernel. It would also cut the bright end
    // off a gradient, so the linear gradient is subtracted first and added back afterwards.
    const cv::Mat1f gradient = linear_gradient_of(blocks);
    cv::Mat1f flattened;
    cv::subtract(blocks, gradient, flattened, cv::noArray(), CV_32F);
    const int kernel =
        static_cast<int>(std::min(blocks.rows, blocks.cols) * tuning::background_kernel_share) | 1;
    cv::morphologyEx(flattened, flattened, cv::MORPH_OPEN, cv::Mat1b::ones(kernel, kernel));
    cv::add(flattened, gradient, blocks, cv::noArray(), CV_8U);

    cv::Mat1b background;
    cv::resize(blocks, background, plane.size(), 0, 0, cv::INTER_LINEAR);
    cv::subtract(plane, background, background);
    return background;
}

}  // namespace handspan::imaging
