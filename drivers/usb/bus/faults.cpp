#include "drivers/usb/bus/faults.h"

#include <fmt/format.h>

#include <string>
#include <vector>

namespace handspan::drivers::usb {

CameraError none_attached(const std::string& wanted, const std::vector<AttachedCamera>& others) {
    std::string message = wanted.empty() ? "No USB camera is connected."
                                         : fmt::format("The camera {} is not connected.", wanted);
    message += " Plug it in or check its cable, and it is picked up by itself.";
    for (const AttachedCamera& other : others) {
        message += fmt::format(" To use {} instead, set camera.source to usb:{} or usb:port:{}.",
                               other.name(), text_of(other.id), other.port);
    }
    return {CameraState::absent, message};
}

CameraError node_missing(const AttachedCamera& camera) {
    return {CameraState::absent, fmt::format("{} has no device node {}. If this stays, let the service's "
                                             "sandbox or container see /dev/bus/usb.",
                                             camera.name(), camera.node)};
}

CameraError no_permission(const AttachedCamera& camera) {
    return {CameraState::no_permission,
            fmt::format(
                "The service has no permission to open {} at {}. Install the udev rule 70-handspan.rules, "
                "put the service's user in the group video, and plug the camera in again. Or set "
                "camera.source to v4l2, which needs no rule.",
                camera.name(), camera.node)};
}

}  // namespace handspan::drivers::usb
