#pragma once

#include <array>
#include <cstddef>
#include <opencv2/core/mat.hpp>

#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

/// Remembers the thumbnails of an empty platen, so that frames which look the same need no analysis. It keeps
/// two frames in a row, because infrared cameras light every other frame.
class EmptyPlatenMemory {
public:
    /// `reduced` is a reduced frame, and `verdict` the analysis of that whole frame.
    void add(const cv::Mat& reduced, const imaging::Refusal& verdict);
    void clear() { count_ = 0; }
    [[nodiscard]] bool is_complete() const { return count_ == scenes_.size(); }

    /// The verdict on the remembered frame that looks like this reduced one, or null.
    [[nodiscard]] const imaging::Refusal* verdict_on(const cv::Mat& reduced) const;

private:
    struct Scene {
        cv::Size reduced_size;
        cv::Mat thumbnail;
        imaging::Refusal verdict{};
    };

    std::array<Scene, 2> scenes_;
    std::size_t count_ = 0;
};

}  // namespace handspan::daemon
