#pragma once

#include "drivers/usb/bus/device.h"
#include "drivers/usb/chooser.h"
#include "drivers/usb/exchange.h"
#include "drivers/usb/options.h"

namespace handspan::drivers::usb {

/// The work of the USB thread: finds the camera, keeps it streaming, and gets it back after any fault.
class Supervisor {
public:
    Supervisor(const CameraSpec& spec, Options options, Exchange& exchange, CameraLog log,
               std::atomic<std::uint64_t>& heartbeat)
        : options_(std::move(options)),
          chooser_(spec, options_.mode),
          exchange_(&exchange),
          log_(std::move(log)),
          loop_(heartbeat) {}

    void run(const std::stop_token& stop);

private:
    /// What we know of the camera since it was plugged in.
    struct Plug {
        std::string node;
        std::vector<uvc::Mode> modes;
        int failures = 0;
        std::optional<CameraError> fault;
        Clock::time_point retry_at;
    };

    void look(const std::stop_token& stop);
    void use(const Attached& camera, const std::stop_token& stop);
    ControlWishes& wishes_for(const Attached& camera);
    void stream(Device& device, const std::stop_token& stop);

    Options options_;
    Chooser chooser_;
    Exchange* exchange_;
    CameraLog log_;
    EventLoop loop_;
    Plug plug_;
    ControlOverrides held_;
    /// With the locks taken so far, which hold for one camera.
    ControlWishes wishes_;
    std::string wishes_owner_;
};

}  // namespace handspan::drivers::usb
