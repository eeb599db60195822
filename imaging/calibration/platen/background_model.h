#pragma once

#include "imaging/calibration/platen/empty_platen.h"

namespace handspan::imaging {

/// Takes what is always there out of a frame: pegs, dirt, scratches, the housing and the mirror.
class BackgroundModel {
public:
    BackgroundModel() = default;
    BackgroundModel(const cv::Mat& background, const EmptyPlaten& found);

    /// A mark is only painted over where it still shows, because a hand may lie on it.
    [[nodiscard]] cv::Mat cleared(const cv::Mat& frame) const;
    /// Whether the glance at a frame shows nothing else.
    [[nodiscard]] bool is_all_in(const cv::Mat& glance) const;

private:
    /// Blue, green, red and luma.
    using Colour = cv::Vec4b;

    struct Spot {
        cv::Point at;
        Colour marked;
        Colour clean;
    };

    /// Pixels in a row that are always painted over.
    struct Run {
        cv::Point start;
        int length = 0;
    };

    /// A picture for frames of either kind.
    struct GreyAndColour {
        cv::Mat grey;
        cv::Mat colour;

        [[nodiscard]] const cv::Mat& like(const cv::Mat& frame) const {
            return frame.channels() == 1 ? grey : colour;
        }
    };

    void note_runs(const cv::Mat1b& never_hand, const cv::Mat3b& clean);

    std::vector<Spot> spots_;
    std::vector<Run> runs_;
    GreyAndColour paint_;  ///< The pixels of all runs, in one row.
    GreyAndColour glance_;
};

}  // namespace handspan::imaging
