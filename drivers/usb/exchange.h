#pragma once

#include <condition_variable>
#include <mutex>
#include <stop_token>

#include "drivers/camera.h"
#include "drivers/usb/uvc/frame_decoder.h"

namespace handspan::drivers::usb {

/// All that the USB thread shares with the others: the status, and a slot for the newest frame.
class Exchange {
public:
    Exchange() { status_.state = CameraState::starting; }

    [[nodiscard]] CameraStatus status() const;
    void await_first_look(std::chrono::milliseconds timeout);
    /// Forgets past faults, and has the USB thread look for a missing camera now.
    void begin_use();
    /// Both the one in the slot and the one that is arriving.
    void discard_frames();
    /// Swaps the newest frame into `frame`. Throws CameraError for a fault since begin_use().
    bool take(uvc::RawFrame& frame, std::chrono::milliseconds timeout);
    void count_undecodable();
    void override_controls(const ControlOverrides& controls);

    // The rest is for the USB thread. A look is one attempt to find and open the camera.

    void begin_look();
    /// Returns early for a stop, or when someone wants the camera.
    void rest(const std::stop_token& stop, std::chrono::milliseconds time);
    void report_starting(const std::string& name);
    void report_ready(const std::string& name, const std::string& id, const std::string& mode);
    void report_controls(std::vector<ControlStatus> controls, bool settled);
    [[nodiscard]] bool has_new_hold() const;
    std::optional<ControlOverrides> take_new_hold();
    /// Returns whether it is news.
    bool report_fault(const CameraError& error);
    /// Counts a whole frame and, if the camera is ready, swaps it into the slot.
    void put(uvc::Layout layout, cv::Size size, Bytes& bytes);
    void count_dropped();

private:
    void end_look(CameraState state, std::string message);

    mutable std::mutex mutex_;
    std::condition_variable_any changed_;
    CameraStatus status_;
    std::optional<CameraError> fault_;
    std::optional<ControlOverrides> new_hold_;
    uvc::RawFrame slot_;
    bool filled_ = false;
    bool next_is_stale_ = false;
    bool looked_ = false;
    bool look_wanted_ = false;
};

}  // namespace handspan::drivers::usb
