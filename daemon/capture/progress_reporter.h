#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <utility>

#include "daemon/capture/progress.h"

namespace handspan::daemon {

/// The range of a JPEG picture's longer side.
constexpr int min_picture_side_px = 160;
constexpr int max_picture_side_px = 2048;

/// Decides which progress is worth sending to the client: each change, each frame if the client draws the
/// outline, and a few frames a second if it shows the picture.
class ProgressReporter {
public:
    /// Called on the imaging thread. Its arguments are valid only during the call.
    using Sink = std::function<void(const Progress&, const LiveView&)>;

    /// With a `jpeg_side_px` of 0, the picture is a thumbnail.
    ProgressReporter(Sink sink, bool with_outline, bool with_picture, int jpeg_side_px = 0)
        : sink_(std::move(sink)),
          with_outline_(with_outline),
          with_picture_(with_picture),
          jpeg_side_px_(jpeg_side_px) {}

    void set_with_outline(bool with_outline) { with_outline_ = with_outline; }

    // What these two set is added to every later report.
    void set_placements(PlacementCount placements) { placements_ = placements; }
    void set_step(StepPosition step) { step_ = step; }

    /// Allocates nothing for a frame that is not worth sending.
    void report(Progress progress, const cv::Mat& frame = {}, const imaging::Outline& outline = {});
    /// Has the next report sent even if it equals the last one.
    void reset() { last_sent_.reset(); }

    /// The parts of a frame that the client asked for, reduced in size.
    [[nodiscard]] LiveView live_view(const cv::Mat& frame, const imaging::Outline& outline) const;

private:
    [[nodiscard]] bool live_view_is_due() const;

    Sink sink_;
    bool with_outline_;
    bool with_picture_;
    int jpeg_side_px_;
    std::optional<PlacementCount> placements_;
    std::optional<StepPosition> step_;
    std::optional<Progress> last_sent_;
    std::chrono::steady_clock::time_point next_picture_;
};

}  // namespace handspan::daemon
