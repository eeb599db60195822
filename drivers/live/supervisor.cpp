#include "drivers/live/supervisor.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <memory>

#include "drivers/live/controls.h"
#include "drivers/live/faults.h"

namespace handspan::drivers::live {
namespace {

constexpr std::chrono::milliseconds retry_period{400};
/// The first failure restarts the stream, and the second resets the device. Neither waits, nor fails a call.
constexpr int unreported_failures = 2;
constexpr std::chrono::milliseconds first_back_off{500};
constexpr std::chrono::milliseconds longest_back_off{30000};

/// A camera whose firmware has hung often refuses every mode, so no_format counts too.
bool may_have_hung(const CameraError& error) {
    return error.state() == CameraState::failing || error.state() == CameraState::no_format;
}

std::chrono::milliseconds back_off_after(int failures) {
    return std::min(first_back_off * (1 << std::clamp(failures - unreported_failures - 1, 0, 8)),
                    longest_back_off);
}

}  // namespace

void Supervisor::run(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
        std::optional<CameraError> fault;
        ++backend_->heartbeat();
        mailbox_->begin_attempt();
        try {
            attempt(stop);
        } catch (const CameraError& error) {
            fault = error;
        } catch (const std::exception& error) {
            fault.emplace(CameraState::failing,
                          fmt::format("The camera driver failed: {}. Report it if it stays.", error.what()));
        }
        if (fault) {
            report(*fault);
            mailbox_->await_retry(stop, retry_period);
        }
    }
}

void Supervisor::report(const CameraError& fault) {
    if (mailbox_->report_fault(fault)) {
        log_.warning(fault.what());
    }
}

void Supervisor::attempt(const std::stop_token& stop) {
    Connection last = std::exchange(connection_, {});
    const DeviceInfo camera = backend_->find(options_.mode);
    if (last.node != camera.node) {
        std::ranges::for_each(camera.warnings, log_.warning);
    }
    connection_ = last.node == camera.node ? std::move(last) : Connection{camera.node};
    if (connection_.fault && Clock::now() < connection_.retry_at) {
        throw CameraError(*connection_.fault);
    }
    try {
        open_and_stream(camera, stop);
    } catch (const CameraError& error) {
        const CameraState state = error.state();
        connection_.was_in_use = state == CameraState::in_use;
        if (state == CameraState::absent || state == CameraState::no_permission ||
            state == CameraState::in_use) {
            throw;
        }
        if (!backend_->is_connected(camera)) {
            throw unplugged(camera.name);
        }
        if (++connection_.failures <= unreported_failures && may_have_hung(error)) {
            return;
        }
        connection_.fault = may_have_hung(error) ? camera.cause_of_failure.value_or(error) : error;
        connection_.retry_at = Clock::now() + back_off_after(connection_.failures);
        throw CameraError(*connection_.fault);
    }
}

void Supervisor::open_and_stream(const DeviceInfo& camera, const std::stop_token& stop) {
    if (connection_.modes.empty()) {
        connection_.modes = camera.modes;
        std::erase_if(connection_.modes,
                      [&](const Mode& mode) { return mode.function != camera.modes[0].function; });
    }
    const std::unique_ptr<Device> device = backend_->open(connection_.modes.at(0).function);
    for (;;) {
        if (!connection_.fault && !connection_.was_in_use) {
            mailbox_->report_starting(camera.name);
        }
        try {
            stream(camera, *device, stop);
            return;
        } catch (const CameraError& error) {
            if (!may_have_hung(error)) {
                throw;
            }
            const bool first = connection_.failures == 0;
            log_.warning(fmt::format("{}: {}", first ? "restarting the stream" : "resetting the camera",
                                     error.what()));
            if (!first) {
                device->reset();
                throw;
            }
            ++connection_.failures;
        }
    }
}

void Supervisor::stream(const DeviceInfo& camera, Device& device, const std::stop_token& stop) {
    std::vector<Mode> modes = connection_.modes;
    StreamSession session(camera, device, modes, options_, *mailbox_, freeze_, log_);
    try {
        session.run(
            stop, [&]() -> ControlRequests& { return control_requests_for(camera); },
            [this] { connection_ = {connection_.node, connection_.modes}; });
    } catch (const CameraError& error) {
        if (session.is_frozen()) {
            // The camera stays `failing` while it is restarted and reset, until its picture changes.
            connection_.fault = error;
            report(error);
        }
        choose_fallback(session, modes);
        throw;
    }
}

/// A bus can grant the bandwidth for a mode and still lose a part of every frame.
void Supervisor::choose_fallback(const StreamSession& failed, const std::vector<Mode>& modes) {
    // A camera that has hung is silent too, so it is first restarted and reset in the same mode.
    const bool stays_silent = failed.may_lose_frames_unseen() && connection_.failures >= unreported_failures;
    std::vector<Mode> fallbacks = lower_bandwidth_modes(modes, options_.keep_size);
    if ((failed.loses_frames() || stays_silent) && !fallbacks.empty()) {
        log_.warning(fmt::format("too few frames of {} arrive whole, so a mode with less bandwidth is tried",
                                 text_of(modes[0])));
        connection_.modes = std::move(fallbacks);
    } else if (stays_silent) {
        // Bandwidth was not the cause, so the best mode is tried again.
        connection_.modes.clear();
    }
}

ControlRequests& Supervisor::control_requests_for(const DeviceInfo& camera) {
    const std::optional<ControlOverrides> new_overrides = mailbox_->take_new_overrides();
    overrides_ = new_overrides.value_or(overrides_);
    if (std::exchange(requests_camera_id_, camera.id) != camera.id || new_overrides) {
        requests_ = overrides_.camera_id == camera.id ? with_overrides(options_.controls, overrides_)
                                                      : options_.controls;
    }
    return requests_;
}

}  // namespace handspan::drivers::live
