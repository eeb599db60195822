#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "drivers/usb_id.h"

namespace handspan::drivers {

enum class Source : std::uint8_t { usb, replay, sim };

constexpr const char* name_of(Source source) {
    return std::array{"usb", "replay", "sim"}.at(static_cast<std::size_t>(source));
}

/// Whether the source is a physical camera, as opposed to files or the simulator.
constexpr bool is_live(Source source) {
    return source == Source::usb;
}

/// Which camera to use.
struct CameraSpec {
    Source source = Source::usb;
    std::optional<UsbId> usb_id;
    std::string serial;
    std::filesystem::path replay_path;
    std::uint32_t seed = 1;
    bool operator==(const CameraSpec&) const = default;
};

/// Reads usb, usb:VID:PID, usb:VID:PID:SERIAL, replay:PATH, sim or sim:SEED. Throws std::invalid_argument.
CameraSpec parse_camera_spec(const std::string& text);

}  // namespace handspan::drivers
