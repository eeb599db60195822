#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/sealing.h"

namespace handspan::sync {

Bytes random_bytes(std::size_t size);
SealingKey random_key();

/// The contents of a fleet's key file. docs/fleet.md has the format.
struct FleetKeys {
    Bytes fleet_id;
    /// The newest comes last. There is at least one.
    std::vector<SealingKey> keys;
};

FleetKeys new_fleet_keys();

std::string to_text(const FleetKeys& keys);
std::optional<FleetKeys> keys_from_text(std::string_view text);

// Both throw FileError.
FleetKeys read_key_file(const std::filesystem::path& path);
/// Writes it atomically. A file that exists keeps its owner and its mode.
void write_key_file(const std::filesystem::path& path, const FleetKeys& keys);

}  // namespace handspan::sync
