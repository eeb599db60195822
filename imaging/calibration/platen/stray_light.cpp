#include "imaging/calibration/platen/stray_light.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <vector>

#include "imaging/calibration/platen/empty_platen.h"
#include "imaging/frame/channels.h"

namespace handspan::imaging {
namespace {

/// Stray light makes the platen brighter by at least this factor.
constexpr double min_stray_factor = 1.25;
/// Added to each level, so that the noise of a black platen does not count as a large ratio.
constexpr double stray_floor_levels = 8;
/// A patch of light is at least this many cells wide. Pegs and specks are narrower.
constexpr int min_patch_cells = 5;

cv::Mat1f light_cells(const cv::Mat& picture) {
    cv::Mat1f cells;
    luma_of(picture).convertTo(cells, CV_32F, 1, stray_floor_levels);
    cv::resize(cells, cells, {80, 60}, 0, 0, cv::INTER_AREA);
    return cells;
}

}  // namespace

StrayLight stray_light_in(const cv::Mat& picture, const cv::Mat& background) {
    const cv::Mat expected =
        background.empty() ? analyse_empty_platen(picture, nullptr, {}, {}).clean : background;
    const cv::Mat1f ratios(light_cells(picture) / light_cells(expected));
    // Lamps that have become brighter overall make no patch, so the dimmest quarter of the picture is the
    // measure.
    std::vector<float> sorted(ratios.begin(), ratios.end());
    const auto quartile = sorted.begin() + std::ssize(sorted) / 4;
    std::ranges::nth_element(sorted, quartile);
    cv::Mat patch = ratios > min_stray_factor * std::max(*quartile, 1.F);
    cv::morphologyEx(patch, patch, cv::MORPH_OPEN, cv::Mat1b::ones(min_patch_cells, min_patch_cells));
    const cv::Moments moments = cv::moments(patch, true);
    const double cells = std::max(moments.m00, 1.0);
    return {moments.m00 / static_cast<double>(patch.total()),
            cv::Point2d(moments.m10 / cells / patch.cols - 0.5, moments.m01 / cells / patch.rows - 0.5)};
}

}  // namespace handspan::imaging
