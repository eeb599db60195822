#pragma once

#include <optional>
#include <string>

#include "drivers/usb/bus/discovery.h"

namespace handspan::drivers::usb {

/// The node, such as /dev/video0, from which another program streams this function through the kernel's
/// driver. Claiming the camera would end that stream without notice.
std::optional<std::string> streaming_video_node(const AttachedCamera& camera, const uvc::Function& function);

}  // namespace handspan::drivers::usb
