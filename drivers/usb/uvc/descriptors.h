#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "base/bytes.h"
#include "drivers/live/modes.h"
#include "drivers/usb_identity.h"

namespace handspan::drivers::uvc {

/// An alternate setting of a streaming interface, with its video endpoint.
struct AltSetting {
    std::uint8_t number = 0;
    std::uint8_t endpoint = 0;
    bool bulk = false;
    /// For a bulk endpoint, the size of a packet. For an isochronous one, the bytes in one service interval.
    std::uint32_t packet_bytes = 0;
    std::uint32_t period = 1;  ///< The service interval, in bus frames or microframes.
};

/// A camera terminal or a processing unit. Controls are addressed through them.
struct Unit {
    std::uint8_t id = 0;
    std::uint32_t controls = 0;  ///< bmControls; 0 if there is no such unit.
};

/// A streaming interface, with the control interface that it belongs to.
struct Function {
    std::uint8_t control_interface = 0;
    std::uint8_t streaming_interface = 0;
    std::uint16_t version = 0;  ///< bcdUVC.
    std::uint8_t status_endpoint =
        0;  ///< The interrupt endpoint of the control interface; 0 if there is none.
    std::uint32_t status_packet_bytes = 0;
    Unit camera_terminal;
    Unit processing_unit;
    std::vector<live::Format> formats;
    std::vector<AltSetting> settings;
};

/// What a device's descriptors say about it.
struct Description {
    std::optional<UsbId> id;
    std::uint8_t configuration = 0;
    std::vector<Function> functions;  ///< Empty unless the device is a camera.
    bool cut_short = false;
};

/// Whether the bytes start as a device or configuration descriptor does.
bool starts_like_descriptors(ByteSpan bytes);

/// Parses the sysfs file `descriptors`, and skips what is malformed. Real cameras state wrong totals and
/// counts, so only each descriptor's own length is trusted.
Description describe(ByteSpan bytes);

/// The formats of each function. A function without a video endpoint has none.
std::vector<std::vector<live::Format>> streamable_formats(const Description& description);

}  // namespace handspan::drivers::uvc
