#pragma once

#include "imaging/calibration/platen/empty_platen.h"

namespace handspan::imaging {

/// Takes what is always there out of a frame: pegs, dirt, scratches, the housing and the mirror.
class Backdrop {
public:
    Backdrop() = default;
    Backdrop(const cv::Mat& background, const EmptyPlaten& found);

    /// A mark is only painted over where it still shows, because a hand may lie on it.
    [[nodiscard]] cv::Mat cleared(const cv::Mat& frame) const;
    /// Whether the frame is the background, in somewhat more or less light.
    [[nodiscard]] bool shows_only_itself(const cv::Mat& frame) const;

private:
    /// Blue, green, red and luma.
    using Colour = cv::Vec4b;

    struct Spot {
        cv::Point at;
        Colour marked;
        Colour clean;
        bool never_hand = false;
    };

    std::vector<Spot> spots_;
    cv::Mat glance_;
};

}  // namespace handspan::imaging
