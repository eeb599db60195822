#pragma once

#include <string>
#include <vector>

#include "drivers/usb/uvc/descriptors.h"

namespace handspan::drivers::usb {

/// Far more than any camera's configurations need.
constexpr std::size_t max_descriptors_size = std::size_t{1} << 20;

/// A camera on the bus. Its strings come from the device, and may hold any bytes.
struct AttachedCamera {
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
    /// Identifies the camera in any port, such as "usb:046d:0825:SERIAL".
    [[nodiscard]] std::string camera_id() const;
    /// Identifies the camera together with its port. Unlike `node`, this stays the same after a replug.
    [[nodiscard]] std::string port_identity() const;
    [[nodiscard]] int bus_frames_per_second() const { return megabits_per_second == 12 ? 1000 : 8000; }
};

/// Lists the UVC cameras in the order of their ports. It reads only sysfs, which needs no permissions, wakes
/// no device, and works in a sandbox that gets no hotplug events.
std::vector<AttachedCamera> attached_cameras();

}  // namespace handspan::drivers::usb
