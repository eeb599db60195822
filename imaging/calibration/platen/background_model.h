#pragma once

#include <vector>

#include "imaging/calibration/platen/empty_platen.h"

namespace handspan::imaging {

/// Removes the reader's fixed features from a frame: pegs, dirt, scratches, the housing and the mirror.
class BackgroundModel {
public:
    BackgroundModel() = default;
    BackgroundModel(const cv::Mat& background, const EmptyPlaten& found);

    /// Paints the clean background over the fixed features. A mark is painted over only where it is still
    /// visible, because a hand may cover it.
    [[nodiscard]] cv::Mat inpainted(const cv::Mat& frame) const;
    /// Whether a frame's thumbnail shows only the calibrated background.
    [[nodiscard]] bool matches(const cv::Mat& thumbnail) const;

private:
    /// Blue, green, red and luma.
    using Colour = cv::Vec4b;

    /// A pixel that is painted over with `clean` only while it still looks like `marked`.
    struct MarkedPixel {
        cv::Point at;
        Colour marked;
        Colour clean;
    };

    /// Pixels in a row that are always painted over.
    struct Run {
        cv::Point start;
        int length = 0;
    };

    /// One picture in both pixel formats, to suit either kind of frame.
    struct GreyAndColour {
        cv::Mat grey;
        cv::Mat colour;

        [[nodiscard]] const cv::Mat& in_format_of(const cv::Mat& frame) const {
            return frame.channels() == 1 ? grey : colour;
        }
    };

    void collect_runs(const cv::Mat1b& fixtures, const cv::Mat3b& clean);

    std::vector<MarkedPixel> marked_pixels_;
    std::vector<Run> runs_;
    GreyAndColour paint_;  ///< The pixels of all runs, in one row.
    GreyAndColour thumbnail_;
};

}  // namespace handspan::imaging
