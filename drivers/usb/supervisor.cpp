#include "drivers/usb/supervisor.h"

#include <algorithm>

#include "drivers/usb/session/session.h"

namespace handspan::drivers::usb {
namespace {

constexpr std::chrono::milliseconds look_period{400};
/// A restart, then a reset, are tried at once and without failing a call.
constexpr int quiet_failures = 2;
constexpr std::chrono::milliseconds first_back_off{500};
constexpr std::chrono::milliseconds longest_back_off{30000};

/// Stalling every probe is a common way to wedge.
bool may_be_wedged(const CameraError& error) {
    return error.state() == CameraState::failing || error.state() == CameraState::no_format;
}

std::chrono::milliseconds back_off_after(int failures) {
    return std::min(first_back_off * (1 << std::clamp(failures - quiet_failures - 1, 0, 8)),
                    longest_back_off);
}

}  // namespace

void Supervisor::run(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
        std::optional<CameraError> fault;
        loop_.beat();
        exchange_->begin_look();
        try {
            look(stop);
        } catch (const CameraError& error) {
            fault = error;
        } catch (const std::exception& error) {
            fault.emplace(CameraState::failing, std::string("The camera driver failed: ") + error.what() +
                                                    ". Report it if it stays.");
        }
        if (fault) {
            if (exchange_->report_fault(*fault)) {
                log_.warning(fault->what());
            }
            exchange_->rest(stop, look_period);
        }
    }
}

void Supervisor::look(const std::stop_token& stop) {
    Plug last = std::exchange(plug_, {});
    const Attached camera = chooser_.choose(attached_cameras());
    plug_ = last.node == camera.node ? std::move(last) : Plug{camera.node};
    if (plug_.fault && Clock::now() < plug_.retry_at) {
        throw CameraError(*plug_.fault);
    }
    try {
        use(camera, stop);
    } catch (const CameraError& error) {
        const CameraState state = error.state();
        if (state == CameraState::absent || state == CameraState::no_permission ||
            state == CameraState::in_use) {
            throw;
        }
        const std::vector<Attached> cameras = attached_cameras();
        if (std::ranges::count(cameras, camera.node, &Attached::node) == 0) {
            throw unplugged(camera);
        }
        if (++plug_.failures <= quiet_failures && may_be_wedged(error)) {
            return;
        }
        plug_.fault = error;
        plug_.retry_at = Clock::now() + back_off_after(plug_.failures);
        throw;
    }
}

void Supervisor::use(const Attached& camera, const std::stop_token& stop) {
    if (plug_.modes.empty()) {
        plug_.modes = modes_for(camera.description, options_.mode);
        const std::size_t function = plug_.modes.at(0).function;
        std::erase_if(plug_.modes, [&](const uvc::Mode& mode) { return mode.function != function; });
    }
    Device device(loop_, camera, plug_.modes[0].function);
    for (;;) {
        if (!plug_.fault) {
            exchange_->report_starting(camera.name());
        }
        try {
            stream(device, stop);
            return;
        } catch (const CameraError& error) {
            if (!may_be_wedged(error)) {
                throw;
            }
            const bool first = plug_.failures == 0;
            log_.warning((first ? "restarting the stream: " : "resetting the camera: ") +
                         std::string(error.what()));
            if (!first) {
                device.reset();
                throw;
            }
            ++plug_.failures;
        }
    }
}

ControlWishes& Supervisor::wishes_for(const Attached& camera) {
    const std::optional<ControlOverrides> new_hold = exchange_->take_new_hold();
    held_ = new_hold.value_or(held_);
    if (std::exchange(wishes_owner_, camera.unit_id()) != camera.unit_id() || new_hold) {
        wishes_ = held_.camera_id == wishes_owner_ ? overlaid(options_.controls, held_) : options_.controls;
    }
    return wishes_;
}

void Supervisor::stream(Device& device, const std::stop_token& stop) {
    std::vector<uvc::Mode> modes = plug_.modes;
    Session session(device, modes, options_, *exchange_, log_);
    try {
        session.run(
            stop, [&]() -> ControlWishes& { return wishes_for(device.camera()); },
            [this] { plug_ = {plug_.node, plug_.modes}; });
    } catch (const CameraError&) {
        // A bus that grants a mode may still lose a part of every frame.
        if (auto lighter = lighter_modes(modes, options_.keep_size);
            session.only_damaged() && !lighter.empty()) {
            log_.warning("no frame of " + text_of(modes[0]) + " arrives whole, so a lighter mode is tried");
            plug_.modes = std::move(lighter);
        }
        throw;
    }
}

}  // namespace handspan::drivers::usb
