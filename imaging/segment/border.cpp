#include "imaging/segment/border.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "imaging/frame/channels.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The number of rows that a margin takes at the top.
int top_margin_of(const cv::Mat1b& luma) {
    // The margin's edge is blurred, and may be slightly askew.
    constexpr int edge_rows = 2;
    const double level = cv::mean(luma.row(0))[0];
    const auto share_unlike = [&](int row) {
        const auto is_unlike = [&](int cell) { return std::abs(cell - level) > tuning::margin_tolerance; };
        return static_cast<double>(std::count_if(luma[row], luma[row] + luma.cols, is_unlike)) / luma.cols;
    };
    int row = 0;
    while (row < luma.rows / 3 && share_unlike(row) < 0.05) {
        ++row;
    }
    const bool steps =
        std::abs(cv::mean(luma.row(row + edge_rows))[0] - level) > 3 * tuning::margin_tolerance;
    return row > 0 && steps && share_unlike(row + edge_rows) > 0.6 ? row + edge_rows : 0;
}

}  // namespace

cv::Rect inside_margins(const cv::Mat& frame) {
    constexpr int cells = 160;
    if (std::min(frame.rows, frame.cols) < cells) {
        return {{}, frame.size()};
    }
    cv::Mat small;
    cv::resize(frame, small, {cells, cells}, 0, 0, cv::INTER_NEAREST);
    const cv::Mat1b luma = luma_of(small);
    const auto flipped = [](const cv::Mat1b& picture) {
        cv::Mat1b upside_down;
        cv::flip(picture, upside_down, 0);
        return upside_down;
    };
    const cv::Mat1b transposed(luma.t());
    const auto in_pixels = [&](int x, int y) {
        return cv::Point(x * frame.cols / cells, y * frame.rows / cells);
    };
    return {in_pixels(top_margin_of(transposed), top_margin_of(luma)),
            in_pixels(cells - top_margin_of(flipped(transposed)), cells - top_margin_of(flipped(luma)))};
}

}  // namespace handspan::imaging
