#pragma once

#include "daemon/reader/turn.h"

namespace handspan::daemon {

/// Watches the camera for one step of a technician's work, and tells them how it goes.
class Watch {
public:
    /// Gives up after `patience` without progress.
    Watch(Turn& turn, drivers::Prompt prompt, std::chrono::seconds patience);

    /// False once patience has run out, or a staged camera has shown all that it has.
    bool next();
    [[nodiscard]] const cv::Mat& frame() const { return frame_; }

    /// With the present frame. `progress` runs from 0 to 1.
    void tell(const std::string& advice, double progress, const imaging::Outline& outline = {});
    /// In the present frame.
    std::optional<imaging::Corners> find_board(cv::Size corners);
    /// Why find_board() finds none, and the remedy.
    [[nodiscard]] std::string why_no_board(cv::Size corners) const;

private:
    Turn* turn_;
    std::chrono::seconds patience_;
    std::chrono::steady_clock::time_point deadline_;
    double best_progress_ = 0;
    cv::Mat frame_;
    double brightness_ = 0;
    int misses_ = 0;
    bool saw_hand_ = false;
    /// How often each other board was seen.
    std::map<std::string, int> other_boards_;
};

}  // namespace handspan::daemon
