#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "drivers/source.h"
#include "drivers/usb_identity.h"

namespace handspan::drivers {

/// Which camera to use.
struct CameraSpec {
    Source source = Source::usb;  ///< The driver to use. A USB camera reports `usb` through either.
    std::optional<UsbId> usb_id;
    std::string serial;
    std::string usb_port;
    /// For replay, stream and v4l2. With v4l2 it may be empty, and with stream "-" is standard input.
    std::filesystem::path path;
    std::uint32_t seed = 1;
    bool operator==(const CameraSpec&) const = default;
};

constexpr const char* camera_spec_forms =
    "usb, usb:VID:PID, usb:VID:PID:SERIAL, usb:port:PORT, v4l2, v4l2:PATH, /dev/..., stream:PATH, "
    "replay:PATH, sim or sim:SEED";

/// Reads one of `camera_spec_forms`. Throws std::invalid_argument.
CameraSpec parse_camera_spec(const std::string& text);

}  // namespace handspan::drivers
