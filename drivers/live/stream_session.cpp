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
/// A mode is given up when it loses more than this many frames for each good one, by this many in all. One
/// burst of losses that is too short to stall the stream stays below that.
constexpr int tolerated_losses_per_frame = 2;
constexpr int max_excess_losses = 100;
/// A stream that stalls before it has given this many frames has never worked.
constexpr std::uint64_t min_working_frames = 10;
/// How long a stream that was restarted because it froze may go on repeating the old frame.
constexpr auto thawing_time = 500ms;

}  // namespace

StreamSession::StreamSession(const DeviceInfo& camera, Device& device, std::vector<Mode>& modes,
                             const Options& options, FrameMailbox& mailbox, FreezeDetector& freeze,
                             const CameraLog& log)
    : camera_(&camera),
      device_(&device),
      mailbox_(&mailbox),
      freeze_(&freeze),
      log_(&log),
      stall_time_(options.stall_time) {
    start(modes, options.keep_size);
    has_fallback_ = !lower_bandwidth_modes(modes, options.keep_size).empty();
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
    return {.on_frame = [this](Bytes& frame) { on_frame(frame); },
            .on_drop =
                [this] {
                    ++dropped_since_good_;
                    excess_losses_ = std::min(excess_losses_ + 1, 2 * max_excess_losses);
                    mailbox_->count_dropped();
                }};
}

void StreamSession::on_frame(Bytes& frame) {
    const FrameFormat format = {mode_.layout, mode_.size};
    freeze_->add_frame(format, frame, Clock::now());
    is_frozen_ = freeze_->is_frozen();
    if (!is_frozen_) {
        ++good_frames_;
        dropped_since_good_ = 0;
        excess_losses_ = std::max(excess_losses_ - tolerated_losses_per_frame, 0);
        last_good_ = Clock::now();
        mailbox_->put(format, frame, freeze_->is_repeat());
    }
}

bool StreamSession::loses_frames() const {
    return (good_frames_ == 0 && dropped_since_good_ > 2) || excess_losses_ > max_excess_losses;
}

bool StreamSession::may_lose_frames_unseen() const {
    return stream_->hides_damaged_frames() && good_frames_ < min_working_frames && !is_frozen_;
}

void StreamSession::check_frames(Clock::time_point now) const {
    using Seconds = std::chrono::duration<double>;
    const Seconds allowed =
        std::max<Seconds>(stall_time_, Seconds(std::min(stall_frames / mode_.fps(), 30.0)));
    if (is_frozen_ && now - last_good_ > thawing_time) {
        throw frozen(camera_->name);
    }
    if (now - last_good_ > (good_frames_ > 0 ? allowed : std::max<Seconds>(allowed, first_frame_time))) {
        throw failing(camera_->name, dropped_since_good_ > 0 ? "sends no whole frames" : "sends no frames");
    }
    if (has_fallback_ && excess_losses_ > max_excess_losses) {
        throw failing(camera_->name, "loses most of its frames");
    }
}

void StreamSession::run(const std::stop_token& stop, const std::function<ControlRequests&()>& requests,
                        const std::function<void()>& on_stable) {
    // The controls are set only after the first frame, because some cameras reset them when the stream
    // starts.
    for (bool first = true; poll_until(stop, [this] { return good_frames_ > 0; }); first = false) {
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
    while (!stop.stop_requested() && !done()) {
        // The time is read before polling. Otherwise a thread that was descheduled after the poll would
        // report a stall although frames are waiting.
        const Clock::time_point now = Clock::now();
        stream_->poll(poll_timeout);
        check_frames(now);
    }
    return !stop.stop_requested();
}

bool StreamSession::poll_for(const std::stop_token& stop, Clock::duration time) {
    const Clock::time_point end = Clock::now() + time;
    return poll_until(stop, [&] { return Clock::now() >= end || mailbox_->has_new_overrides(); }) &&
           !mailbox_->has_new_overrides();
}

}  // namespace handspan::drivers::live
