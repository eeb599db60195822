#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <string>

#include "daemon/capture/capture_session.h"
#include "imaging/calibration/lens/board_finder.h"

namespace handspan::daemon {

/// Takes the frames for one step of a calibration or check, reports its progress to the technician, and ends
/// the step if it stalls.
class StepMonitor {
public:
    /// The step ends after `stall_timeout` without progress.
    StepMonitor(CaptureSession& session, drivers::Prompt prompt, std::chrono::seconds stall_timeout);

    /// Takes the next lit frame. False once the step has stalled, or a replayed or simulated camera has no
    /// more scenes for it.
    bool next_frame();
    [[nodiscard]] const cv::Mat& frame() const { return frame_; }

    /// Sends advice together with the current frame. `progress` runs from 0 to 1, and each new maximum
    /// restarts the timeout.
    void report(const std::string& advice, double progress, const imaging::Outline& outline = {});
    /// Looks for the board in the current frame.
    std::optional<imaging::Corners> find_board(cv::Size corners);
    /// Why find_board() finds none, and the remedy.
    [[nodiscard]] std::string why_no_board(cv::Size corners) const;

private:
    CaptureSession* session_;
    std::chrono::seconds stall_timeout_;
    std::chrono::steady_clock::time_point deadline_;
    double best_progress_ = 0;
    cv::Mat frame_;
    imaging::LiveBoardFinder finder_;
    double brightness_ = 0;
    int misses_ = 0;
    bool saw_hand_ = false;
    /// For each board with another number of corners than the expected one: how often it was seen.
    std::map<std::string, int> other_boards_;
};

}  // namespace handspan::daemon
