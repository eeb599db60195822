#pragma once

#include <cstdint>
#include <iomanip>
#include <sstream>

namespace handspan::drivers {

struct UsbId {
    std::uint16_t vendor = 0;
    std::uint16_t product = 0;
    bool operator==(const UsbId&) const = default;
};

/// As lsusb shows it: 046d:0825.
inline std::string text_of(UsbId id) {
    std::ostringstream text;
    text << std::hex << std::setfill('0') << std::setw(4) << id.vendor << ':' << std::setw(4) << id.product;
    return text.str();
}

}  // namespace handspan::drivers
