#include "drivers/live/stream_session.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "drivers/live/controls.h"
#include "drivers/live/faults.h"

namespace handspan::drivers::live {
namespace {

using namespace std::chrono_literals;

/// Bounds the time spent on a camera that lists hundreds of modes and accepts none.
constexpr int max_refusals = 8;
constexpr auto first_frame_time = 4s;
/// A mode with a low frame rate counts as stalled only after this many frame intervals.
constexpr double stall_frames = 5;
/// How long automatic focus and exposure run before they are locked.
constexpr auto settling_time = 2s;
/// How long the camera stays in the state `starting` for a control that is not ready.
constexpr auto controls_start_time = 5s;
constexpr auto controls_refresh_time = 5s;
/// Bounds how long a stop request goes unnoticed.
constexpr auto poll_timeout = 50ms;

}  // namespace

StreamSession::StreamSession(const DeviceInfo& camera, Device& device, std::vector<Mode>& modes,
                             const Options& options, FrameMailbox& mailbox, const CameraLog& log)
    : camera_(&camera), device_(&device), mailbox_(&mailbox), log_(&log), stall_time_(options.stall_time) {
    start(modes, options.keep_size);
    last_good_ = Clock::now();
}

void StreamSession::start(std::vector<Mode>& modes, bool keep_size) {
    for (int refusals = 0; !stream_;) {
        const Mode mode = mode_ = modes.at(0);
        try {
            stream_ = device_->start(mode_, callbacks());
            modes[0] = mode_;
        } catch (const CameraError& error) {
            if (error.state() == CameraState::no_bandwidth) {
                log_->warning(fmt::format("the bus has too little bandwidth for {}", text_of(mode)));
                modes = lower_bandwidth_modes(modes, keep_size);
                if (modes.empty()) {
                    throw;
                }
                continue;
            }
            // A camera that refuses a format and size at one frame rate refuses them at all rates.
            std::erase_if(modes, [&](const Mode& other) {
                return other.size == mode.size ? other.format_index == mode.format_index : keep_size;
            });
            if (error.state() != CameraState::no_format || modes.empty() || ++refusals == max_refusals) {
                throw;
            }
            log_->warning(fmt::format("the camera refuses {}", text_of(mode)));
        }
    }
}

FrameCallbacks StreamSession::callbacks() {
    return {.on_frame =
                [this](Bytes& frame) {
                    delivered_ = true;
                    dropped_since_good_ = 0;
                    last_good_ = Clock::now();
                    mailbox_->put({mode_.layout, mode_.size}, frame);
                },
            .on_drop =
                [this] {
                    ++dropped_since_good_;
                    mailbox_->count_dropped();
                }};
}

void StreamSession::run(const std::stop_token& stop, const std::function<ControlRequests&()>& requests,
                        const std::function<void()>& on_stable) {
    // The controls are set only after the first frame, because some cameras reset them when the stream
    // starts.
    for (bool first = true; poll_until(stop, [this] { return delivered_; }); first = false) {
        Controls controls(device_->controls(), requests(), *log_);
        const Clock::time_point deadline = Clock::now() + controls_start_time;
        do {
            controls.apply();
        } while (!controls.is_applied() && Clock::now() < deadline && poll_for(stop, poll_timeout));
        mailbox_->report_controls(controls.status(), !controls.any_to_lock());
        if (first) {
            mailbox_->report_ready({.name = camera_->name,
                                    .id = camera_->id,
                                    .mode = text_of(mode_),
                                    .source = camera_->source,
                                    .is_physical = camera_->is_physical});
            log_->info(fmt::format("{} streams {}", camera_->name, text_of(mode_)));
        }
        if (poll_for(stop, settling_time)) {
            controls.lock();
            mailbox_->report_controls(controls.status(), true);
        }
        while (poll_for(stop, controls_refresh_time)) {
            on_stable();
            // A control that has only just answered is locked in the next round, when it has settled.
            controls.lock();
            controls.refresh();
            controls.apply();
            mailbox_->report_controls(controls.status(), true);
        }
    }
}

bool StreamSession::poll_until(const std::stop_token& stop, const std::function<bool()>& done) {
    using Seconds = std::chrono::duration<double>;
    const Seconds allowed =
        std::max<Seconds>(stall_time_, Seconds(std::min(stall_frames / mode_.fps(), 30.0)));
    while (!stop.stop_requested() && !done()) {
        // The time is read before polling. Otherwise a thread that was descheduled after the poll would
        // report a stall although frames are waiting.
        const Clock::time_point now = Clock::now();
        stream_->poll(poll_timeout);
        if (now - last_good_ > (delivered_ ? allowed : std::max<Seconds>(allowed, first_frame_time))) {
            throw failing(camera_->name,
                          dropped_since_good_ > 0 ? "sends no whole frames" : "sends no frames");
        }
    }
    return !stop.stop_requested();
}

bool StreamSession::poll_for(const std::stop_token& stop, Clock::duration time) {
    const Clock::time_point end = Clock::now() + time;
    return poll_until(stop, [&] { return Clock::now() >= end || mailbox_->has_new_overrides(); }) &&
           !mailbox_->has_new_overrides();
}

}  // namespace handspan::drivers::live
