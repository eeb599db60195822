#pragma once

#include "imaging/segment/cues.h"
#include "imaging/segment/downscaled_image.h"
#include "imaging/segment/flooding.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// Segments the area around a roughly known hand again, with a watershed seeded from the cells that are
/// surely hand and surely background. The border follows the strongest edge between them, however the light
/// varies.
class Watershed {
public:
    /// `cue` is the one that found the hand.
    Watershed(const cv::Mat& frame, const HandShape& rough, const Cue& cue);

    /// Whether the area and its resolution also suit a better estimate of the same hand.
    [[nodiscard]] bool covers(const HandShape& hand) const;
    [[nodiscard]] cv::Mat1b mask_of(const HandShape& rough) const;

    [[nodiscard]] const DownscaledImage& downscaled() const { return downscaled_; }
    [[nodiscard]] const cv::Mat1b& plane() const { return plane_; }

private:
    cv::Size frame_;
    cv::Rect area_;
    DownscaledImage downscaled_;
    cv::Mat1b plane_;
    Relief relief_;
};

}  // namespace handspan::imaging
