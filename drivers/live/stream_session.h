#pragma once

#include <functional>
#include <memory>
#include <stop_token>
#include <vector>

#include "drivers/live/backend.h"
#include "drivers/live/frame_mailbox.h"
#include "drivers/live/options.h"

namespace handspan::drivers::live {

/// One run of the video stream, from choosing its mode until it stalls or breaks. Throws CameraError.
class StreamSession {
public:
    /// Starts the first of `modes` that the camera accepts and the bus can carry. That mode is left at the
    /// front of `modes`, with the frame rate that the camera chose.
    StreamSession(const DeviceInfo& camera, Device& device, std::vector<Mode>& modes, const Options& options,
                  FrameMailbox& mailbox, const CameraLog& log);

    /// Puts frames into the mailbox until a stop is requested. It calls `requests` after the first frame, and
    /// again whenever the control overrides change. It calls `on_stable` each time that the stream has run
    /// for several seconds without a fault.
    void run(const std::stop_token& stop, const std::function<ControlRequests&()>& requests,
             const std::function<void()>& on_stable);

    /// Whether several frames have arrived, but none of them complete.
    [[nodiscard]] bool all_frames_damaged() const { return !delivered_ && dropped_since_good_ > 2; }

private:
    void start(std::vector<Mode>& modes, bool keep_size);
    FrameCallbacks callbacks();
    /// Returns false if a stop was requested before `done` became true.
    bool poll_until(const std::stop_token& stop, const std::function<bool()>& done);
    /// Returns false if a stop request or new control overrides cut the time short.
    bool poll_for(const std::stop_token& stop, Clock::duration time);

    const DeviceInfo* camera_;
    Device* device_;
    FrameMailbox* mailbox_;
    const CameraLog* log_;
    Clock::duration stall_time_;
    bool delivered_ = false;
    int dropped_since_good_ = 0;
    Clock::time_point last_good_;
    Mode mode_;
    std::unique_ptr<FrameStream> stream_;
};

}  // namespace handspan::drivers::live
