#pragma once

#include "drivers/usb/uvc/descriptors.h"

namespace handspan::drivers::usb {

/// Far more than any camera's configurations need.
constexpr std::size_t max_descriptors_size = std::size_t{1} << 20;

/// A camera on the bus. Its strings are the device's own, and may hold anything.
struct Attached {
    std::string port;  ///< Such as 1-4.2.
    std::string node;  ///< Such as /dev/bus/usb/001/007. It changes with each plug.
    UsbId id;
    std::string product;
    std::string serial;
    int megabits_per_second = 0;
    int active_configuration = 0;
    uvc::Description description;

    /// Such as "C270 HD WEBCAM (046d:0825)".
    [[nodiscard]] std::string name() const;
    /// The same in any port.
    [[nodiscard]] std::string unit_id() const {
        return "usb:" + text_of(id) + (serial.empty() ? "" : ":") + serial;
    }
    /// The same for a camera that is plugged into the same port again.
    [[nodiscard]] std::string identity() const;
    [[nodiscard]] int bus_frames_per_second() const { return megabits_per_second == 12 ? 1000 : 8000; }
};

/// In the order of their ports. It reads sysfs alone, which takes no rights, wakes no device, and works in a
/// sandbox that hotplug events do not reach.
std::vector<Attached> attached_cameras();

}  // namespace handspan::drivers::usb
