#pragma once

#include <cstdint>
#include <vector>

#include "drivers/live/modes.h"
#include "drivers/usb/uvc/descriptors.h"

namespace handspan::drivers::uvc {

/// The alternate settings to try for a mode, in order. A bulk camera has only one. For an isochronous camera,
/// the first is the smallest that holds the payload that the camera asks for. Cameras often ask for too much,
/// so each smaller setting that can still carry the mode follows.
std::vector<AltSetting> alt_settings_for(const Function& function, const live::Mode& mode,
                                         std::uint32_t payload_bytes, int bus_frames_per_second);

}  // namespace handspan::drivers::uvc
