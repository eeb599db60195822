#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <opencv2/core/mat.hpp>
#include <optional>

#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

/// Remembers the thumbnails of an empty platen for a few seconds, so that frames which look the same need no
/// search. It keeps two frames in a row, because infrared cameras light every other frame.
class EmptyPlatenMemory {
public:
    /// Whether the next empty frame is one to remember. Its search must include the colours, because a hand
    /// may differ from the platen in colour alone.
    [[nodiscard]] bool wants_next_frame() const;
    /// Counts a searched frame that showed no hand. It is remembered if it is wanted and `reduced`, its
    /// reduced form, is not empty.
    void add(const cv::Mat& reduced, const imaging::Refusal& verdict);
    void clear() { *this = {}; }
    [[nodiscard]] bool is_complete() const { return count_ == scenes_.size(); }

    /// The verdict on the remembered frame that looks like this reduced one. Without such a frame, the memory
    /// is cleared. A memory that has grown old is cleared too, and wants the next frames.
    std::optional<imaging::Refusal> recognise(const cv::Mat& reduced);

private:
    struct Scene {
        cv::Size reduced_size;
        cv::Mat thumbnail;
        imaging::Refusal verdict{};
    };

    std::array<Scene, 2> scenes_;
    std::size_t count_ = 0;
    std::size_t searched_frames_ = 0;
    int recognised_frames_ = 0;
    std::chrono::steady_clock::time_point last_search_;
};

}  // namespace handspan::daemon
