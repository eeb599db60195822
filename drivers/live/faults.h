#pragma once

#include <string_view>

#include "drivers/camera.h"
#include "drivers/live/modes.h"
#include "drivers/usb_identity.h"

// The errors that any live camera can have, each with its cause and remedy. `camera` is the camera's name.
namespace handspan::drivers::live {

CameraError unplugged(std::string_view camera);
CameraError in_use(std::string_view camera, std::string_view node);
/// The camera offers no format that we can decode.
CameraError no_usable_format(std::string_view camera);
/// The camera has usable modes, but none that the settings allow.
CameraError no_requested_mode(std::string_view camera, const RequestedMode& request);
/// The camera rejects modes that it lists.
CameraError modes_refused(std::string_view camera);
CameraError no_bandwidth(const UsbIdentity& camera);
/// `symptom` follows the camera's name in the message, such as "sends no frames".
CameraError failing(std::string_view camera, std::string_view symptom);
/// The source repeats one frame.
CameraError frozen(std::string_view camera);

}  // namespace handspan::drivers::live
