#pragma once

#include <opencv2/core/mat.hpp>
#include <string_view>

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// Receives the result of each stage. This base class ignores them.
class Observer {
public:
    Observer() = default;
    Observer(const Observer&) = delete;
    Observer& operator=(const Observer&) = delete;
    virtual ~Observer() = default;

    /// Gets the thumbnail of an empty frame, or else the downscaled brightness.
    virtual void downscaled(const cv::Mat& /*frame*/) {}
    virtual void segmented(std::string_view /*cue*/, const cv::Mat1b& /*rise*/, const cv::Mat1b& /*mask*/,
                           const FrameVector<Outline>& /*regions*/) {}
    virtual void measured(const cv::Mat& /*frame*/, const HandShape& /*hand*/) {}
};

}  // namespace handspan::imaging
