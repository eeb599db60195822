#pragma once

#include <opencv2/core/mat.hpp>
#include <vector>

#include "imaging/calibration/platen/empty_platen.h"

namespace handspan::imaging {

/// The fixed things in a reader's picture, such as pegs, screws and the corners of the housing. They show
/// whether a camera still has the view that was calibrated.
class ReferenceMarks {
public:
    enum class Verdict : std::uint8_t { same_view, other_view, unknown };

    ReferenceMarks() = default;
    /// `ppcm` is the background's resolution.
    ReferenceMarks(const cv::Mat& background, const EmptyPlaten& found, double ppcm);

    /// The frame may show a hand, which hides or touches marks, and those say nothing. If the background has
    /// too few marks, every view is the same.
    [[nodiscard]] Verdict judge(const cv::Mat& frame) const;

private:
    [[nodiscard]] bool is_in_place(cv::Point mark, const cv::Mat1b& seen) const;
    /// Whether the bare platen shows where the mark should be. `light` is the frame's over the background's.
    [[nodiscard]] bool is_missing(cv::Point mark, const cv::Mat1b& seen, double light) const;
    [[nodiscard]] cv::Mat1b reduced(const cv::Mat& frame) const;

    cv::Mat1b background_;
    std::vector<cv::Point> marks_;
};

}  // namespace handspan::imaging
