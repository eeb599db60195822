#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <stop_token>
#include <vector>

#include "drivers/live/backend.h"
#include "drivers/live/frame_mailbox.h"
#include "drivers/live/freeze_detector.h"
#include "drivers/live/options.h"

namespace handspan::drivers::live {

/// One run of the video stream, from choosing its mode until it stalls or breaks. Throws CameraError.
class StreamSession {
public:
    /// Starts the first of `modes` that the camera accepts and the bus can carry. That mode is left at the
    /// front of `modes`, with the frame rate that the camera chose.
    StreamSession(const DeviceInfo& camera, Device& device, std::vector<Mode>& modes, const Options& options,
                  FrameMailbox& mailbox, FreezeDetector& freeze, const CameraLog& log);

    /// Puts frames into the mailbox until a stop is requested. It calls `requests` after the first frame, and
    /// again whenever the control overrides change. It calls `on_stable` each time that the stream has run
    /// for several seconds without a fault.
    void run(const std::stop_token& stop, const std::function<ControlRequests&()>& requests,
             const std::function<void()>& on_stable);

    /// Whether all or most of the frames have arrived damaged.
    [[nodiscard]] bool loses_frames() const;
    /// Whether hardly a frame has arrived, from a stream that does not show the damaged ones.
    [[nodiscard]] bool may_lose_frames_unseen() const;
    [[nodiscard]] bool is_frozen() const { return is_frozen_; }

private:
    void start(std::vector<Mode>& modes, bool keep_size);
    FrameCallbacks callbacks();
    void on_frame(Bytes& frame);
    /// Throws if the frames that arrive are of no use.
    void check_frames(Clock::time_point now) const;
    /// Returns false if a stop was requested before `done` became true.
    bool poll_until(const std::stop_token& stop, const std::function<bool()>& done);
    /// Returns false if a stop request or new control overrides cut the time short.
    bool poll_for(const std::stop_token& stop, Clock::duration time);

    const DeviceInfo* camera_;
    Device* device_;
    FrameMailbox* mailbox_;
    FreezeDetector* freeze_;
    const CameraLog* log_;
    Clock::duration stall_time_;
    bool has_fallback_ = false;
    bool is_frozen_ = false;
    std::uint64_t good_frames_ = 0;
    int dropped_since_good_ = 0;
    /// Rises with each dropped frame, and falls with each good one.
    int excess_losses_ = 0;
    Clock::time_point last_good_;
    Mode mode_;
    std::unique_ptr<FrameStream> stream_;
};

}  // namespace handspan::drivers::live
