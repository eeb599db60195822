#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "drivers/camera.h"
#include "drivers/sim/simulated_camera.h"
#include "drivers/usb/options.h"

namespace handspan::drivers {

enum class Source : std::uint8_t { usb, replay, sim };

constexpr const char* name_of(Source source) {
    return std::array{"usb", "replay", "sim"}.at(static_cast<std::size_t>(source));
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

std::unique_ptr<Camera> open_camera(const CameraSpec& spec, const usb::Options& options,
                                    const Simulation& simulation, const CameraLog& log);

}  // namespace handspan::drivers
