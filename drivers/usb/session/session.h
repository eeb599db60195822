#pragma once

#include "drivers/usb/exchange.h"
#include "drivers/usb/session/controls.h"
#include "drivers/usb/session/video_stream.h"

namespace handspan::drivers::usb {

/// One run of the video stream, from the probe until it breaks. Throws CameraError.
class Session {
public:
    /// `modes` is as for start_stream().
    Session(Device& device, std::vector<uvc::Mode>& modes, const Options& options, Exchange& exchange,
            const CameraLog& log);

    /// Serves frames until a stop is requested. Calls `on_sound` once the stream has proved itself.
    /// `wishes` is asked again after each new hold.
    void run(const std::stop_token& stop, const std::function<ControlWishes&()>& wishes,
             const std::function<void()>& on_sound);

    /// Whether frame after frame came, but none of them whole.
    [[nodiscard]] bool only_damaged() const { return !delivered_ && dropped_since_good_ > 2; }

private:
    uvc::Assembler assembler_for(const uvc::Mode& mode);
    /// False if a stop was requested first.
    bool serve_until(const std::stop_token& stop, const std::function<bool()>& done);
    /// False too for a new hold.
    bool serve_for(const std::stop_token& stop, Clock::duration time);

    Device* device_;
    Exchange* exchange_;
    const CameraLog* log_;
    Clock::duration stall_time_;
    bool delivered_ = false;
    int dropped_since_good_ = 0;
    Clock::time_point last_good_;
    std::unique_ptr<VideoStream> stream_;
    uvc::Mode mode_;
};

}  // namespace handspan::drivers::usb
