#pragma once

#include "drivers/camera.h"
#include "drivers/usb/bus/discovery.h"
#include "drivers/usb/uvc/modes.h"

// What can keep a camera from working, each with its cause and its remedy.
namespace handspan::drivers::usb {

/// `wanted` is such as "046d:0825", or empty for any.
CameraError none_attached(const std::string& wanted, const std::vector<Attached>& others);
CameraError unplugged(const Attached& camera);
CameraError node_missing(const Attached& camera);
CameraError no_permission(const Attached& camera);
CameraError in_use(const Attached& camera);
CameraError no_format(const Attached& camera, const uvc::ModeWish& wish);
CameraError modes_refused(const Attached& camera);
CameraError no_bandwidth(const Attached& camera);
/// `symptom` continues the camera's name: "sends no frames".
CameraError failing(const Attached& camera, const std::string& symptom);

}  // namespace handspan::drivers::usb
