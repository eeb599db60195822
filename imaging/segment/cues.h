#pragma once

#include <opencv2/core/mat.hpp>
#include <optional>
#include <string_view>

#include "imaging/frame/frame_memory.h"

namespace handspan::imaging {

/// Log luma, lightly smoothed.
cv::Mat1b brightness_of(const cv::Mat& image);

/// The brightness, and for a colour image also red minus green and yellow minus blue.
FrameVector<cv::Mat1b> planes_of(const cv::Mat& image);

/// The mask of the cells above a level.
cv::Mat1b above(const cv::Mat1b& plane, double level);

/// One way in which a hand may differ from its ground.
struct Cue {
    std::string_view name;
    std::size_t plane = 0;
    bool inverted = false;

    /// The plane, turned so that the hand is the higher.
    [[nodiscard]] cv::Mat1b pick(const FrameVector<cv::Mat1b>& planes) const;
};

struct Split {
    Cue cue;
    cv::Mat1b rise;           ///< How far each cell is above the ground around it.
    double low = 0;           ///< The mean of `rise` below the threshold,
    double high = 0;          ///< and above it.
    double separability = 0;  ///< The share of the variance of `rise` that the threshold explains.
    /// A black sleeve on white draws the threshold to itself, so what lies below it is split once more.
    bool faint = false;
    bool levelled = true;  ///< If not, `rise` is the plane itself.

    /// The level of `rise` that lies `share` of the way from `low` to `high`.
    [[nodiscard]] double level(double share) const { return low + (high - low) * share; }
};

/// The split by brightness in the direction that the frame's edge suggests, if it is a clean one.
std::optional<Split> clean_split(const cv::Mat1b& brightness);

/// The ways to split the frame in two, by each plane and in each direction: the cleanest first, and
/// the faint ones last. In a `crowded` frame, a part of a hand may leave too little ground to estimate, so
/// the light is taken to be even.
FrameVector<Split> ranked_splits(const FrameVector<cv::Mat1b>& planes, bool crowded);

}  // namespace handspan::imaging
