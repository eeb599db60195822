#include "daemon/reader/lookout.h"

#include "daemon/system/worker.h"

namespace handspan::daemon {
namespace {

/// How soon a call that waits for a frame notices that it was abandoned.
constexpr std::chrono::milliseconds frame_wait{20};
/// A hand may differ from its ground in colour alone, so one empty frame in this many is seen in colour.
constexpr int colour_check_frames = 8;

}  // namespace

cv::Mat Lookout::next_frame(bool skip_colour) {
    camera_->skip_colour(skip_colour);
    while (!loan_->has_ended()) {
        Worker::beat();
        if (cv::Mat frame = camera_->next_frame(frame_wait); !frame.empty()) {
            return frame;
        }
    }
    throw Abandoned();
}

bool Lookout::confirm_calibration() {
    if (standing_.reader == nullptr || calibration().reader != nullptr) {
        return true;
    }
    frame_size_ = {};
    return false;
}

Lookout::Sight Lookout::look(imaging::Fingers sound) {
    cv::Mat frame = next_frame(!needs_colour_);
    if (frame.size() != std::exchange(frame_size_, frame.size())) {
        standing_ = calibration();
        memory_.emplace();
    }
    const imaging::Conditions conditions = {sound, standing_.reader};
    imaging::Analysis analysis = analyse(frame, conditions);

    const bool colour_is_due = shows_no_hand(analysis) && ++empty_frames_ % colour_check_frames == 0;
    if (!brightness_suffices(analysis) || colour_is_due) {
        if (const cv::Mat colour = camera_->last_frame_in_colour(); !colour.empty()) {
            frame = colour;
            analysis = analyse(frame, conditions);
        }
    }
    needs_colour_ = !brightness_suffices(analysis);
    return {frame, std::move(analysis)};
}

}  // namespace handspan::daemon
