#include "drivers/usb/bus/faults.h"

namespace handspan::drivers::usb {

CameraError none_attached(const std::string& wanted, const std::vector<Attached>& others) {
    std::string message =
        wanted.empty() ? "No USB camera is connected." : "The camera " + wanted + " is not connected.";
    message += " Plug it in or check its cable, and it is picked up by itself.";
    for (const Attached& other : others) {
        message +=
            " To use " + other.name() + " instead, set camera.source to usb:" + text_of(other.id) + ".";
    }
    return {CameraState::absent, message};
}

CameraError unplugged(const Attached& camera) {
    return {CameraState::absent,
            camera.name() + " was unplugged. Plug it in or check its cable, and it is picked up by itself."};
}

CameraError node_missing(const Attached& camera) {
    return {CameraState::absent,
            camera.name() + " has no device node " + camera.node +
                ". If this stays, let the service's sandbox or container see /dev/bus/usb."};
}

CameraError no_permission(const Attached& camera) {
    return {CameraState::no_permission, "The service has no permission to open " + camera.name() + " at " +
                                            camera.node +
                                            ". Install the udev rule 70-handspan.rules, put the service's "
                                            "user in the group video, and plug the camera in again."};
}

CameraError in_use(const Attached& camera) {
    return {CameraState::in_use, camera.name() +
                                     " is in use by another program. Stop that program; `fuser -v " +
                                     camera.node + "` names it."};
}

CameraError no_format(const Attached& camera, const uvc::ModeWish& wish) {
    if (modes_for(camera.description, {}).empty()) {
        return {CameraState::no_format, camera.name() +
                                            " offers no usable format. Use a camera that offers " +
                                            uvc::decodable_names() + "."};
    }
    return {CameraState::no_format, camera.name() + " has no usable format with " + text_of(wish) +
                                        ". Change these under [camera]; `handspan cameras` lists its modes."};
}

CameraError modes_refused(const Attached& camera) {
    return {CameraState::no_format,
            camera.name() +
                " refuses the formats and sizes that were tried, though it lists them. "
                "Set others under [camera]; `handspan cameras` lists its modes."};
}

CameraError no_bandwidth(const Attached& camera) {
    return {
        CameraState::no_bandwidth,
        "The USB bus has too little bandwidth for " + camera.name() + " (its link has " +
            std::to_string(camera.megabits_per_second) +
            " Mbit/s). Give it a port of its own, without a hub, or set a smaller size or format MJPG under "
            "[camera]."};
}

CameraError failing(const Attached& camera, const std::string& symptom) {
    return {CameraState::failing, camera.name() + " " + symptom +
                                      ". The service keeps trying. If this stays, check the cable and the "
                                      "power, or replace the camera."};
}

}  // namespace handspan::drivers::usb
