#pragma once

#include <string>
#include <vector>

#include "drivers/camera.h"
#include "drivers/usb/bus/discovery.h"

// The errors that only a USB camera can have, each with its cause and remedy.
namespace handspan::drivers::usb {

/// `wanted` names the camera that the settings ask for, such as "046d:0825". It is empty if any camera will
/// do.
CameraError none_attached(const std::string& wanted, const std::vector<AttachedCamera>& others);
CameraError node_missing(const AttachedCamera& camera);
CameraError no_permission(const AttachedCamera& camera);

}  // namespace handspan::drivers::usb
