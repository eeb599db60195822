#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "drivers/camera.h"
#include "drivers/live/frame_decoder.h"

namespace handspan::drivers::live {

/// Everything that the camera thread shares with other threads: a slot for the newest frame, the camera's
/// status, and new control overrides. A new frame replaces the one in the slot, so frames never queue.
class FrameMailbox {
public:
    explicit FrameMailbox(Source source) : status_{.state = CameraState::starting, .source = source} {}

    // For the threads that use the camera.

    [[nodiscard]] CameraStatus status() const;
    /// Waits until the camera thread has reported a state for the first time.
    void await_first_report(std::chrono::milliseconds timeout);
    /// Clears past faults. If the camera is not working, it wakes the camera thread to retry at once.
    void begin_use();
    /// Discards the frame in the slot, and also the next frame, whose exposure may already have begun.
    void discard_frames();
    /// Swaps the newest frame into `frame`, or returns false after `timeout`. Throws CameraError if a fault
    /// was reported since begin_use().
    bool take(RawFrame& frame, std::chrono::milliseconds timeout);
    /// Counts a frame that could not be decoded as dropped instead of good.
    void count_undecodable();
    void override_controls(const ControlOverrides& controls);

    // For the camera thread.

    /// Marks the start of an attempt to find and open the camera.
    void begin_attempt();
    /// Sleeps between attempts. A stop request or begin_use() ends the sleep early.
    void await_retry(const std::stop_token& stop, std::chrono::milliseconds time);
    void report_starting(const std::string& name);
    /// Takes the camera's name, id, mode, source and `is_physical` from `camera`.
    void report_ready(const CameraStatus& camera);
    void report_controls(std::vector<ControlStatus> controls, bool settled);
    [[nodiscard]] bool has_new_overrides() const;
    std::optional<ControlOverrides> take_new_overrides();
    /// Returns whether the message differs from the one that was last reported.
    bool report_fault(const CameraError& error);
    /// Counts a complete frame and, if the camera is ready, swaps it into the slot.
    void put(const FrameFormat& format, Bytes& bytes, bool is_repeat = false);
    void count_dropped();

private:
    void set_state(CameraState state, std::string message);

    mutable std::mutex mutex_;
    std::condition_variable_any changed_;
    CameraStatus status_;
    std::optional<CameraError> fault_;
    std::optional<ControlOverrides> new_overrides_;
    RawFrame slot_;
    std::uint64_t pictures_ = 0;
    bool filled_ = false;
    bool next_is_stale_ = false;
    bool has_reported_ = false;
    bool retry_requested_ = false;
};

}  // namespace handspan::drivers::live
