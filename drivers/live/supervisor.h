#pragma once

#include <optional>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "drivers/live/backend.h"
#include "drivers/live/frame_mailbox.h"
#include "drivers/live/freeze_detector.h"
#include "drivers/live/options.h"
#include "drivers/live/stream_session.h"

namespace handspan::drivers::live {

/// The main loop of the camera thread. It finds the camera, keeps it streaming, and recovers from faults: it
/// first restarts the stream, then resets the device, and then retries with exponential back-off.
class Supervisor {
public:
    Supervisor(Backend& backend, Options options, FrameMailbox& mailbox, CameraLog log)
        : backend_(&backend), options_(std::move(options)), mailbox_(&mailbox), log_(std::move(log)) {}

    void run(const std::stop_token& stop);

private:
    /// What is known about the camera since it was plugged in. A replug starts afresh.
    struct Connection {
        std::string node;
        std::vector<Mode> modes;           ///< The modes that are still worth trying, best first.
        int failures = 0;                  ///< Since the stream was last stable.
        std::optional<CameraError> fault;  ///< Is reported again until `retry_at`.
        Clock::time_point retry_at;
        /// V4L2 tells that only when the stream starts, and the state must not be `starting` at each try.
        bool was_in_use = false;
    };

    /// One attempt to find the camera and stream from it. It returns for a stop, or to be retried at once.
    void attempt(const std::stop_token& stop);
    void open_and_stream(const DeviceInfo& camera, const std::stop_token& stop);
    void stream(const DeviceInfo& camera, Device& device, const std::stop_token& stop);
    /// Has the next stream started in a mode that needs less bandwidth, if this one's fault suggests that.
    void choose_fallback(const StreamSession& failed, const std::vector<Mode>& modes);
    void report(const CameraError& fault);
    ControlRequests& control_requests_for(const DeviceInfo& camera);

    Backend* backend_;
    Options options_;
    FrameMailbox* mailbox_;
    CameraLog log_;
    Connection connection_;
    /// Outlasts a restart of the stream, after which a frozen camera may send the same frame again.
    FreezeDetector freeze_;
    ControlOverrides overrides_;
    /// The settings' requests, with the overrides and the values locked so far. They are valid only for the
    /// camera with the id `requests_camera_id_`.
    ControlRequests requests_;
    std::string requests_camera_id_;
};

}  // namespace handspan::drivers::live
