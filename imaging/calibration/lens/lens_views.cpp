#include "imaging/calibration/lens/lens_views.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <opencv2/imgproc.hpp>

namespace handspan::imaging {
namespace {

/// The margin that coverage ignores, as a share of the frame. A board's inner corners cannot reach it, and a
/// hand does not lie there.
constexpr double margin_share = 0.1;
/// A new view must differ from every earlier one by this share of the frame's width.
constexpr double min_movement_share = 0.015;

}  // namespace

Outline rim_of(const Corners& view, cv::Size corners) {
    Outline rim;
    int at = 0;
    for (const int step : {1, corners.width, -1, -corners.width}) {
        for (int i = 1; i < (std::abs(step) == 1 ? corners.width : corners.height); ++i, at += step) {
            rim.push_back(view[at]);
        }
    }
    return rim;
}

LensViews::LensViews(cv::Size corners, cv::Size frame)
    : corners_(corners), frame_(frame), covered_(9, 12, std::uint8_t{0}) {}

bool LensViews::add(const Corners& view) {
    if (std::ranges::any_of(views_, [&](const Corners& earlier) {
            return movement(earlier, view) < min_movement_share * frame_.width;
        })) {
        return false;
    }
    views_.push_back(view);
    const Outline rim = rim_of(view, corners_);
    const auto centre = [](int cell, int cells, int pixels) {
        return static_cast<float>(pixels * std::lerp(margin_share, 1 - margin_share, (cell + 0.5) / cells));
    };
    for (int y = 0; y < covered_.rows; ++y) {
        for (int x = 0; x < covered_.cols; ++x) {
            const Vec point(centre(x, covered_.cols, frame_.width), centre(y, covered_.rows, frame_.height));
            covered_(y, x) = cv::pointPolygonTest(as_array(rim), point, false) > 0 ? 255 : covered_(y, x);
        }
    }
    return true;
}

double LensViews::coverage() const {
    return cv::mean(covered_)[0] / 255;
}

std::string LensViews::emptiest_part() const {
    cv::Mat1b parts;
    cv::resize(covered_, parts, {3, 3}, 0, 0, cv::INTER_AREA);
    cv::Point least;
    cv::minMaxLoc(parts, nullptr, nullptr, &least);
    return std::array{"top left", "top",         "top right", "left",        "middle",
                      "right",    "bottom left", "bottom",    "bottom right"}
        .at(3 * least.y + least.x);
}

double coverage_of(const LensFit& fit) {
    LensViews views(fit.corners, fit.lens.frame());
    for (const Corners& view : fit.views) {
        views.add(view);
    }
    return views.coverage();
}

}  // namespace handspan::imaging
