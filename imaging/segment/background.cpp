#include "imaging/segment/background.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <opencv2/core.hpp>

#include "imaging/kernels/lanes.h"
#include "imaging/segment/downscaled_image.h"
#include "imaging/segment/morphology.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// Slopes are measured over this many blocks.
constexpr int slope_baseline = 4;

/// The typical rise over the baseline in a direction. It is a median, so that the hand's edges do not affect
/// it.
int typical_slope(const cv::Mat1b& blocks, cv::Point direction) {
    const cv::Point reach = direction * slope_baseline;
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
    return count == 0 ? 0 : median - 255;
}

/// The median of the cells in the middle of each block and of its neighbours.
cv::Mat1b blocks_of(const cv::Mat1b& plane) {
    cv::Mat1b blocks(plane.size() / tuning::background_block);
    const auto before_middle = [](int block, int count, int cells) {
        return static_cast<int>((std::int64_t{2 * block + 1} * cells / count - 1) / 2);
    };
    FrameVector<int> columns(blocks.cols);
    for (int x = 0; x < blocks.cols; ++x) {
        columns[x] = before_middle(x, blocks.cols, plane.cols);
    }
    for (int y = 0; y < blocks.rows; ++y) {
        const std::uint8_t* upper = plane[before_middle(y, blocks.rows, plane.rows)];
        const std::uint8_t* lower = upper + plane.step[0];
        std::ranges::transform(columns, blocks[y], [=](int x) {
            return static_cast<std::uint8_t>((upper[x] + upper[x + 1] + lower[x] + lower[x + 1] + 2) / 4);
        });
    }
    return medians_of_nine(blocks);
}

/// Scales a picture to a height of `rows`.
cv::Mat1b with_rows(const cv::Mat1b& picture, int rows) {
    cv::Mat1b scaled(rows, picture.cols);
    for (int y = 0; y < rows; ++y) {
        interpolate_row(picture, y, rows, scaled[y]);
    }
    return scaled;
}

}  // namespace

// A morphological opening removes whatever is narrower than its kernel. It would also cut the bright end
// off a gradient, so the linear gradient is subtracted first and added back afterwards.
BackgroundEstimate::BackgroundEstimate(const cv::Mat1b& plane) : plane_(plane) {
    const cv::Mat1b blocks = blocks_of(plane);
    const int across = typical_slope(blocks, {1, 0});
    const int down = typical_slope(blocks, {0, 1});
    gradient_.create(blocks.size());
    flattened_.create(blocks.size());
    for (int y = 0; y < blocks.rows; ++y) {
        for (int x = 0; x < blocks.cols; ++x) {
            gradient_(y, x) = cv::saturate_cast<short>(across * x + down * y);
            flattened_(y, x) = cv::saturate_cast<short>(slope_baseline * blocks(y, x) - gradient_(y, x));
        }
    }
}

cv::Mat1b BackgroundEstimate::response(bool inverted) const {
    const int side =
        static_cast<int>(std::min(gradient_.rows, gradient_.cols) * tuning::background_kernel_share) | 1;
    const cv::Mat1s opened =
        inverted ? eroded(dilated(flattened_, side), side) : dilated(eroded(flattened_, side), side);
    // The kernels scale only the number of rows, so the width is scaled on the transpose. Its rows are made
    // long enough for them.
    cv::Mat1b transposed(cv::Size(std::max(opened.rows, byte_lanes), opened.cols), 0);
    for (int y = 0; y < opened.rows; ++y) {
        for (int x = 0; x < opened.cols; ++x) {
            transposed(x, y) = cv::saturate_cast<std::uint8_t>(
                (opened(y, x) + gradient_(y, x) + slope_baseline / 2) / slope_baseline);
        }
    }
    cv::Mat1b wide;
    cv::transpose(with_rows(transposed, plane_.cols), wide);
    cv::Mat1b background = with_rows(wide.rowRange(0, opened.rows), plane_.rows);
    cv::subtract(inverted ? background : plane_, inverted ? plane_ : background, background);
    return background;
}

}  // namespace handspan::imaging
