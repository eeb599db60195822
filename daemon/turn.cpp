#include "daemon/turn.h"

#include "daemon/steady_hand.h"
#include "imaging/report.h"

namespace handspan::daemon {
namespace {

/// How soon a turn that waits for a frame notices that it was abandoned.
constexpr std::chrono::milliseconds frame_wait{20};
/// Enough for a smooth drawing, in about 4 kB.
constexpr float live_outline_points = 256;

json::array live_outline(const imaging::Outline& outline) {
    return imaging::report_of(
        outline.empty() ? outline
                        : imaging::resampled(outline, imaging::perimeter_of(outline) / live_outline_points));
}

}  // namespace

imaging::Placement Turn::steady_hand(int steady_frames, bool with_outline) {
    SteadyHand hand(steady_frames);
    camera_->prompt(drivers::Prompt::hand);
    report_(hand.hint(), imaging::report_of(hand.hint()));
    for (;;) {
        const cv::Mat frame = next_frame();
        const imaging::Hint told = hand.hint();
        if (auto placement = hand.see(imaging::analyse(frame))) {
            return std::move(*placement);
        }
        if (with_outline || hand.hint() != told) {
            json::object progress = imaging::report_of(hand.hint());
            if (with_outline) {
                progress["outline"] = live_outline(hand.outline());
                progress["frame"] = imaging::report_of(frame.size());
            }
            report_(hand.hint(), std::move(progress));
        }
    }
}

cv::Mat Turn::next_frame() {
    while (!abandoned_.stop_requested()) {
        if (cv::Mat frame = camera_->next_frame(frame_wait); !frame.empty()) {
            return frame;
        }
    }
    throw Abandoned();
}

}  // namespace handspan::daemon
