#pragma once

#include <chrono>
#include <filesystem>

#include "drivers/camera_spec.h"
#include "imaging/pipeline.h"

namespace handspan::config {

constexpr const char* system_settings_file = "/etc/handspan/handspan.toml";

enum class LogLevel : std::uint8_t { debug, info, warning, error };

/// handspan.toml explains each.
struct Settings {
    std::optional<std::filesystem::path> socket;
    std::optional<std::filesystem::path> state;
    LogLevel log_level = LogLevel::info;
    drivers::CameraSpec camera;
    drivers::usb::Options usb;
    imaging::ReaderOptions reader;
    std::chrono::milliseconds timeout{15000};
    int steady_frames = 4;
};

/// Throws drivers::FileError, with the line and the key of the first mistake.
Settings read_settings(const std::filesystem::path& file);

}  // namespace handspan::config
