#pragma once

#include <optional>

#include "drivers/camera.h"
#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

/// Follows a resting hand for a few frames after a search has found it.
class HandFollower {
public:
    /// `frame` is the one in which the search found the hand.
    void start(const cv::Mat& frame, const imaging::Placement& found, const imaging::Conditions& conditions);

    /// What follow() needs of the next frame, or nothing if that frame must be searched.
    [[nodiscard]] std::optional<drivers::Decoding> next_decoding(const imaging::Conditions& conditions) const;
    /// Returns nothing if the frame must be searched after all.
    std::optional<imaging::Placement> follow(const cv::Mat& frame);

private:
    std::optional<imaging::Placement> hand_;
    imaging::Conditions conditions_;
    int frame_type_ = 0;
    int followed_frames_ = 0;
    int pattern_clarity_ = 0;  ///< Of the frame from which the hand's skin pattern comes.
};

}  // namespace handspan::daemon
