#include "daemon/technician/step_monitor.h"

#include <chrono>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <variant>

namespace handspan::daemon {

StepMonitor::StepMonitor(CaptureSession& session, drivers::Prompt prompt, std::chrono::seconds stall_timeout)
    : session_(&session),
      stall_timeout_(stall_timeout),
      deadline_(std::chrono::steady_clock::now() + stall_timeout) {
    session.camera().prompt(prompt);
}

bool StepMonitor::next_frame() {
    while (!session_->camera().is_exhausted() &&
           (frame_.empty() || std::chrono::steady_clock::now() < deadline_)) {
        frame_ = session_->next_frame();
        // Infrared cameras light only every other frame, so a frame much darker than the last is skipped.
        const double brightness = cv::mean(frame_)[0];
        if (std::exchange(brightness_, brightness) * 0.6 <= brightness) {
            return true;
        }
    }
    return false;
}

void StepMonitor::report(const std::string& advice, double progress, const imaging::Outline& outline) {
    if (progress > best_progress_) {
        best_progress_ = progress;
        deadline_ = std::chrono::steady_clock::now() + stall_timeout_;
    }
    session_->progress().report({.advice = advice, .step_fraction = std::round(100 * progress) / 100}, frame_,
                                outline);
}

std::optional<imaging::Corners> StepMonitor::find_board(cv::Size corners) {
    // Searching for a hand or another board takes as long as many frames, so it is done for few of the
    // misses.
    constexpr int first_search_miss = 4;
    constexpr int misses_per_search = 25;
    std::optional<imaging::Corners> found = finder_.find(frame_, corners);
    if (!found && ++misses_ % misses_per_search == first_search_miss) {
        saw_hand_ = std::holds_alternative<imaging::Placement>(imaging::analyse(frame_));
        if (const auto other = imaging::any_board_in(frame_)) {
            ++other_boards_[imaging::text_of(*other)];
        }
    }
    if (found) {
        other_boards_.clear();
        saw_hand_ = false;
    }
    return found;
}

std::string StepMonitor::why_no_board(cv::Size corners) const {
    return saw_hand_ ? "A hand lies on the platen. Take it away, and show the board."
                     : imaging::why_no_board(corners, other_boards_);
}

}  // namespace handspan::daemon
