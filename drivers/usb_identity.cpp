#include "drivers/usb_identity.h"

#include <fmt/format.h>

#include <string>

#include "drivers/sysfs.h"

namespace handspan::drivers {

std::string text_of(UsbId id) {
    return fmt::format("{:04x}:{:04x}", id.vendor, id.product);
}

std::string UsbIdentity::name() const {
    return fmt::format("{} ({})", product.empty() ? "USB camera" : product, text_of(id));
}

std::string UsbIdentity::camera_id() const {
    return fmt::format("usb:{}{}{}", text_of(id), serial.empty() ? "" : ":", serial);
}

std::string UsbIdentity::port_identity() const {
    return fmt::format("{}:{}@{}", text_of(id), serial, port);
}

UsbIdentity usb_identity_of(const std::filesystem::path& folder, UsbId id) {
    return {folder.filename(),
            fmt::format("/dev/bus/usb/{:03}/{:03}", sysfs::number_in(folder / "busnum"),
                        sysfs::number_in(folder / "devnum")),
            id,
            sysfs::text_in(folder / "product"),
            sysfs::text_in(folder / "serial"),
            sysfs::number_in(folder / "speed")};
}

}  // namespace handspan::drivers
