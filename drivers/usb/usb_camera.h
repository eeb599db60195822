#pragma once

#include <atomic>
#include <thread>

#include "drivers/camera_spec.h"
#include "drivers/usb/fed_camera.h"
#include "drivers/usb/options.h"

namespace handspan::drivers::usb {

/// A USB Video Class camera, which need not be there yet. It streams all the time, so that exposure has
/// settled and faults are known before a hand comes.
class UsbCamera : public FedCamera {
public:
    UsbCamera(const CameraSpec& spec, const Options& options, const CameraLog& log);

    [[nodiscard]] std::optional<std::uint64_t> heartbeat() const override { return heartbeat_.load(); }

private:
    std::atomic<std::uint64_t> heartbeat_ = 0;
    std::jthread thread_;
};

}  // namespace handspan::drivers::usb
