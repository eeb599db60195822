#include "drivers/usb/bus/discovery.h"

#include <filesystem>
#include <utility>

#include "drivers/sysfs.h"

namespace handspan::drivers::usb {

std::vector<AttachedCamera> attached_cameras() {
    std::vector<AttachedCamera> cameras;
    for (const std::filesystem::path& device : sysfs::entries_of(usb_devices_folder)) {
        const std::string port = device.filename();
        const bool is_interface = port.find(':') != std::string::npos;
        if (is_interface || port.starts_with("usb")) {
            continue;
        }
        uvc::Description description =
            uvc::describe(sysfs::bytes_in(device / "descriptors", max_descriptors_size));
        if (description.id && !description.functions.empty()) {
            cameras.push_back({usb_identity_of(device, *description.id),
                               sysfs::number_in(device / "bConfigurationValue"),
                               sysfs::text_in(device / "power/control") == "auto", std::move(description)});
        }
    }
    return cameras;
}

}  // namespace handspan::drivers::usb
