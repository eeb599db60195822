#include "daemon/calibration/watch.h"

namespace handspan::daemon {

Watch::Watch(Turn& turn, drivers::Prompt prompt, std::chrono::seconds patience)
    : turn_(&turn), patience_(patience), deadline_(std::chrono::steady_clock::now() + patience) {
    turn.camera().prompt(prompt);
}

bool Watch::next() {
    while (!turn_->camera().is_exhausted() &&
           (frame_.empty() || std::chrono::steady_clock::now() < deadline_)) {
        frame_ = turn_->next_frame();
        // Infrared cameras light every other frame.
        const double brightness = cv::mean(frame_)[0];
        if (std::exchange(brightness_, brightness) * 0.6 <= brightness) {
            return true;
        }
    }
    return false;
}

void Watch::tell(const std::string& advice, double progress, const imaging::Outline& outline) {
    if (progress > best_progress_) {
        best_progress_ = progress;
        deadline_ = std::chrono::steady_clock::now() + patience_;
    }
    turn_->show({{"advice", advice}, {"progress", std::round(100 * progress) / 100}}, frame_, outline);
}

std::optional<imaging::Corners> Watch::find_board(cv::Size corners) {
    // The closer look takes many frames' time.
    constexpr int first_closer_look = 4;
    constexpr int closer_look_period = 25;
    std::optional<imaging::Corners> found = imaging::find_board(frame_, corners);
    if (!found && ++misses_ % closer_look_period == first_closer_look) {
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

std::string Watch::why_no_board(cv::Size corners) const {
    return saw_hand_ ? "A hand lies on the platen. Take it away, and show the board."
                     : imaging::why_no_board(corners, other_boards_);
}

}  // namespace handspan::daemon
