#include "drivers/usb/session/session.h"

#include <algorithm>

#include "drivers/usb/session/negotiation.h"

namespace handspan::drivers::usb {
namespace {

using namespace std::chrono_literals;

constexpr auto first_frame_time = 4s;
/// A slow mode, or a long exposure, is given this many frames' time instead.
constexpr double stall_frames = 5;
/// For automatic focus and exposure, before they are locked.
constexpr auto settling_time = 2s;
constexpr auto controls_refresh_time = 5s;
/// How soon a stop is noticed.
constexpr auto event_wait = 50ms;

}  // namespace

Session::Session(Device& device, std::vector<uvc::Mode>& modes, const Options& options, Exchange& exchange,
                 const CameraLog& log)
    : device_(&device), exchange_(&exchange), log_(&log), stall_time_(options.stall_time) {
    stream_ =
        start_stream(device, modes, options.keep_size, std::bind_front(&Session::assembler_for, this), log);
    mode_ = modes[0];
    last_good_ = Clock::now();
}

uvc::Assembler Session::assembler_for(const uvc::Mode& mode) {
    return {mode.layout, mode.size,
            [this, mode](Bytes& frame) {
                delivered_ = true;
                dropped_since_good_ = 0;
                last_good_ = Clock::now();
                exchange_->put(mode.layout, mode.size, frame);
            },
            [this] {
                ++dropped_since_good_;
                exchange_->count_dropped();
            }};
}

void Session::run(const std::stop_token& stop, const std::function<ControlWishes&()>& wishes,
                  const std::function<void()>& on_sound) {
    // Only after a frame, because some cameras reset their controls when the stream starts.
    for (bool first = true; serve_until(stop, [this] { return delivered_; }); first = false) {
        Controls controls(*device_, wishes(), *log_);
        exchange_->report_controls(controls.status(), !controls.any_to_lock());
        if (first) {
            exchange_->report_ready(device_->camera().name(), device_->camera().unit_id(), text_of(mode_));
            log_->info(device_->camera().name() + " streams " + text_of(mode_));
        }
        if (serve_for(stop, settling_time)) {
            controls.lock();
            exchange_->report_controls(controls.status(), true);
        }
        while (serve_for(stop, controls_refresh_time)) {
            on_sound();
            controls.refresh();
            exchange_->report_controls(controls.status(), true);
        }
    }
}

bool Session::serve_until(const std::stop_token& stop, const std::function<bool()>& done) {
    using Seconds = std::chrono::duration<double>;
    const Seconds allowed =
        std::max<Seconds>(stall_time_, Seconds(std::min(stall_frames / mode_.fps(), 30.0)));
    while (!stop.stop_requested() && !done()) {
        // Taken first, so that a thread that was held up sees the frames that came meanwhile.
        const Clock::time_point now = Clock::now();
        device_->loop().run_for(event_wait);
        stream_->check();
        if (now - last_good_ > (delivered_ ? allowed : std::max<Seconds>(allowed, first_frame_time))) {
            throw failing(device_->camera(),
                          dropped_since_good_ > 0 ? "sends no whole frames" : "sends no frames");
        }
    }
    return !stop.stop_requested();
}

bool Session::serve_for(const std::stop_token& stop, Clock::duration time) {
    return serve_until(stop,
                       [this, end = Clock::now() + time] {
                           return Clock::now() >= end || exchange_->has_new_hold();
                       }) &&
           !exchange_->has_new_hold();
}

}  // namespace handspan::drivers::usb
