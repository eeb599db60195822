#include "imaging/segment/background.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The typical rise from one block to the next. A median, because the hand's edges are no slope.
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

cv::Mat1f tilt_of(const cv::Mat1b& blocks) {
    const float across = typical_slope(blocks, {1, 0});
    const float down = typical_slope(blocks, {0, 1});
    cv::Mat1f tilt(blocks.size());
    for (int y = 0; y < tilt.rows; ++y) {
        for (int x = 0; x < tilt.cols; ++x) {
            tilt(y, x) = across * static_cast<float>(x) + down * static_cast<float>(y);
        }
    }
    return tilt;
}

}  // namespace

cv::Mat1b above_ground(const cv::Mat1b& plane) {
    cv::Mat1b blocks;
    cv::resize(plane, blocks, plane.size() / tuning::ground_block, 0, 0, cv::INTER_LINEAR);
    cv::medianBlur(blocks, blocks, 3);

    // An opening removes whatever is narrower than its patch. It would also cut the high end off a
    // slope, so it works on the levelled blocks.
    const cv::Mat1f tilt = tilt_of(blocks);
    cv::Mat1f level;
    cv::subtract(blocks, tilt, level, cv::noArray(), CV_32F);
    const int patch = static_cast<int>(std::min(blocks.rows, blocks.cols) * tuning::ground_patch_share) | 1;
    cv::morphologyEx(level, level, cv::MORPH_OPEN, cv::Mat1b::ones(patch, patch));
    cv::add(level, tilt, blocks, cv::noArray(), CV_8U);

    cv::Mat1b ground;
    cv::resize(blocks, ground, plane.size(), 0, 0, cv::INTER_LINEAR);
    cv::subtract(plane, ground, ground);
    return ground;
}

}  // namespace handspan::imaging
