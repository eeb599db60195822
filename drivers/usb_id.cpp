#include "drivers/usb_id.h"

#include <fmt/format.h>

#include <string>

namespace handspan::drivers {

std::string text_of(UsbId id) {
    return fmt::format("{:04x}:{:04x}", id.vendor, id.product);
}

}  // namespace handspan::drivers
