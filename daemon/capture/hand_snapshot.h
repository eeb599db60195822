#pragma once

#include <opencv2/core/mat.hpp>

#include "imaging/outline/outline.h"

namespace handspan::daemon {

/// The thumbnail of a frame with a hand, against which later thumbnails are compared.
class HandSnapshot {
public:
    /// `outline` is the hand's, in a frame of the size `frame`.
    HandSnapshot(cv::Mat thumbnail, const imaging::Outline& outline, cv::Size frame);

    /// Whether the platen around the hand looks as it did. A frame of a video signal that has dropped out
    /// does not.
    [[nodiscard]] bool surroundings_show_in(const cv::Mat& thumbnail) const;
    /// Whether most of the hand lies where it did, although its fingers may have moved.
    [[nodiscard]] bool hand_shows_in(const cv::Mat& thumbnail) const;

private:
    struct Shares {
        double of_hand = 0;
        double of_surroundings = 0;
    };

    /// How much has changed by less than this share of its level.
    [[nodiscard]] Shares unchanged_in(const cv::Mat& thumbnail, double tolerance) const;
    /// The share of the surroundings that has their most common level. `thumbnail` has the snapshot's size.
    [[nodiscard]] double uniformity_of(const cv::Mat& thumbnail) const;

    cv::Mat thumbnail_;
    cv::Mat1b is_hand_;
};

}  // namespace handspan::daemon
