#pragma once

#include <string>
#include <vector>

#include "imaging/calibration/lens/lens.h"

namespace handspan::imaging {

/// Collects distinct views of a board, and tracks which parts of the frame they cover.
class LensViews {
public:
    static constexpr std::size_t most = 40;

    LensViews(cv::Size corners, cv::Size frame);

    /// Returns false, and ignores the view, if it is too similar to an earlier one.
    bool add(const Corners& view);

    [[nodiscard]] const std::vector<Corners>& views() const { return views_; }
    /// The share of the frame, without its margin, that some view covers.
    [[nodiscard]] double coverage() const;
    /// Names the least covered ninth of the frame, such as "top left".
    [[nodiscard]] std::string emptiest_part() const;

private:
    cv::Size corners_;
    cv::Size frame_;
    std::vector<Corners> views_;
    cv::Mat1b covered_;
};

double coverage_of(const LensFit& fit);

/// The polygon through a view's outermost corners.
Outline rim_of(const Corners& view, cv::Size corners);

}  // namespace handspan::imaging
