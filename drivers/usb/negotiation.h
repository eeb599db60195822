#pragma once

#include <memory>

#include "drivers/live/backend.h"
#include "drivers/usb/bus/device.h"

namespace handspan::drivers::usb {

/// Negotiates the mode by UVC's probe and commit, and starts streaming, as live::Device::start() specifies.
std::unique_ptr<live::FrameStream> start_stream(Device& device, live::Mode& mode,
                                                const live::FrameCallbacks& callbacks);

}  // namespace handspan::drivers::usb
