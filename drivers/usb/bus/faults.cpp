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
        message +=
            fmt::format(" To use {} instead, set camera.source to usb:{}.", other.name(), text_of(other.id));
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
                "put the service's user in the group video, and plug the camera in again.",
                camera.name(), camera.node)};
}

CameraError no_bandwidth(const AttachedCamera& camera) {
    return {
        CameraState::no_bandwidth,
        fmt::format("The USB bus has too little bandwidth for {} (its link has {} Mbit/s). Give it a port of "
                    "its own, without a hub, or set a smaller size or format MJPG under [camera].",
                    camera.name(), camera.megabits_per_second)};
}

}  // namespace handspan::drivers::usb
