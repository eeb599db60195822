#pragma once

#include <string>
#include <vector>

#include "drivers/usb/uvc/descriptors.h"

namespace handspan::drivers::usb {

/// Far more than any camera's configurations need.
constexpr std::size_t max_descriptors_size = std::size_t{1} << 20;

constexpr const char* usb_devices_folder = "/sys/bus/usb/devices";

/// A USB Video Class camera on the bus.
struct AttachedCamera : UsbIdentity {
    int active_configuration = 0;
    bool may_autosuspend = false;
    uvc::Description description;

    [[nodiscard]] int bus_frames_per_second() const { return megabits_per_second == 12 ? 1000 : 8000; }
};

/// Lists the UVC cameras in the order of their ports. It reads only sysfs, which needs no permissions, wakes
/// no device, and works in a sandbox that gets no hotplug events.
std::vector<AttachedCamera> attached_cameras();

}  // namespace handspan::drivers::usb
