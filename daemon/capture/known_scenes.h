#pragma once

#include <array>
#include <opencv2/core/mat.hpp>

namespace handspan::daemon {

/// The thumbnails of the last few scenes that were known to hold no hand. There are several, because frames
/// are lit or unlit and grey or in colour, and because the sun comes and goes.
class KnownScenes {
public:
    /// Whether the thumbnail shows one of the scenes. That scene then takes on the thumbnail's small changes,
    /// and so follows light that changes slowly.
    bool recognise(const cv::Mat& thumbnail);
    /// Replaces the scene that has gone unseen for longest, unless this one is known.
    void add(const cv::Mat& thumbnail);

private:
    std::array<cv::Mat, 6> scenes_;  ///< The one that was last seen comes first.
};

}  // namespace handspan::daemon
