#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace handspan::drivers {

struct UsbId {
    std::uint16_t vendor = 0;
    std::uint16_t product = 0;
    bool operator==(const UsbId&) const = default;
};

/// Formats the id as lsusb does: 046d:0825.
std::string text_of(UsbId id);

/// What sysfs says of a USB device, whichever driver has it. The strings come from the device, and may hold
/// any bytes.
struct UsbIdentity {
    std::string port;  ///< Such as 1-4.2.
    std::string node;  ///< Such as /dev/bus/usb/001/007. It changes with each plug.
    UsbId id;
    std::string product;
    std::string serial;
    int megabits_per_second = 0;

    /// Such as "C270 HD WEBCAM (046d:0825)".
    [[nodiscard]] std::string name() const;
    /// Identifies the camera in any port, such as "usb:046d:0825:SERIAL". Many cameras of one model share it.
    [[nodiscard]] std::string camera_id() const;
    /// Identifies the camera together with its port. Unlike `node`, this stays the same after a replug.
    [[nodiscard]] std::string port_identity() const;
};

/// `folder` is the device's own in sysfs.
UsbIdentity usb_identity_of(const std::filesystem::path& folder, UsbId id);

}  // namespace handspan::drivers
