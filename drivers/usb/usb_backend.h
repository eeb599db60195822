#pragma once

#include <memory>

#include "drivers/camera_spec.h"
#include "drivers/live/backend.h"

namespace handspan::drivers::usb {

/// The back end for USB Video Class cameras, which it drives through libusb.
std::unique_ptr<live::Backend> make_backend(const CameraSpec& spec);

}  // namespace handspan::drivers::usb
