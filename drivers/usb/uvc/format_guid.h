#pragma once

#include "base/bytes.h"
#include "drivers/live/pixel_format.h"

namespace handspan::drivers::uvc {

/// Identifies the format in a UVC format descriptor, under the name that Linux gives it.
live::PixelFormat format_of_guid(ByteSpan guid);

}  // namespace handspan::drivers::uvc
