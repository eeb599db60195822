#pragma once

#include "imaging/calibration/lens/lens.h"

namespace handspan::imaging {

/// Gathers views of a board that differ from each other, and knows which parts of the frame they have
/// covered.
class LensViews {
public:
    static constexpr std::size_t most = 40;

    LensViews(cv::Size corners, cv::Size frame);

    /// False if it is like an earlier one.
    bool add(const Corners& view);

    [[nodiscard]] const std::vector<Corners>& views() const { return views_; }
    /// The share of the frame, less its rim, that a board has been in.
    [[nodiscard]] double coverage() const;
    /// Where the board has been least, such as "top left".
    [[nodiscard]] std::string emptiest_part() const;

private:
    cv::Size corners_;
    cv::Size frame_;
    std::vector<Corners> views_;
    cv::Mat1b covered_;
};

double coverage_of(const LensFit& fit);

/// Round the outermost corners.
Outline rim_of(const Corners& view, cv::Size corners);

}  // namespace handspan::imaging
