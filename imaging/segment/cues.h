#pragma once

#include <array>
#include <opencv2/core/mat.hpp>
#include <optional>
#include <string_view>

#include "imaging/frame/frame_memory.h"
#include "imaging/segment/background.h"

namespace handspan::imaging {

using Histogram = std::array<int, 256>;

/// The mask of the cells above a level.
cv::Mat1b above(const cv::Mat1b& plane, double level);

/// One way in which a hand may differ from its background, such as "lighter" or "redder".
struct Cue {
    std::string_view name;
    std::size_t plane = 0;
    bool inverted = false;

    /// The cue's plane, inverted if necessary so that the hand has the higher values.
    [[nodiscard]] cv::Mat1b pick(const FrameVector<cv::Mat1b>& planes) const;
};

/// The result of Otsu thresholding on one cue.
struct Threshold {
    Cue cue;
    cv::Mat1b response;          ///< The cue's plane, normally with its local background subtracted.
    double background_mean = 0;  ///< The mean of `response` below the threshold.
    double foreground_mean = 0;  ///< The mean of `response` above the threshold.
    double separability = 0;     ///< The share of the variance of `response` that the threshold explains.
    /// Whether this is a second threshold within the lower class of the first. The first may have separated
    /// only a black sleeve from a white background, and missed the hand.
    bool is_secondary = false;
    bool is_background_subtracted = true;

    /// The level that lies `share` of the way from the background's mean to the foreground's.
    [[nodiscard]] double level(double share) const {
        return background_mean + (foreground_mean - background_mean) * share;
    }
};

/// Finds the thresholds of a downscaled frame's cues.
class CueThresholds {
public:
    explicit CueThresholds(const FrameVector<cv::Mat1b>& planes);

    /// The threshold of the brightness, taking the frame's border as background. Returns nothing unless the
    /// two classes are very well separated.
    [[nodiscard]] std::optional<Threshold> of_brightness() const;

    /// The plausible thresholds of all cues: the best separated first, and the secondary ones last. If
    /// `hand_may_fill_frame`, there may be too little background to estimate, so each cue is also tried
    /// without subtracting it.
    [[nodiscard]] FrameVector<Threshold> ranked(bool hand_may_fill_frame) const;

private:
    const FrameVector<cv::Mat1b>* planes_;
    BackgroundEstimate brightness_background_;
    Threshold brightness_;
    Histogram brightness_histogram_{};
};

}  // namespace handspan::imaging
