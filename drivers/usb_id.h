#pragma once

#include <cstdint>
#include <string>

namespace handspan::drivers {

struct UsbId {
    std::uint16_t vendor = 0;
    std::uint16_t product = 0;
    bool operator==(const UsbId&) const = default;
};

/// Formats the id as lsusb does: 046d:0825.
std::string text_of(UsbId id);

}  // namespace handspan::drivers
