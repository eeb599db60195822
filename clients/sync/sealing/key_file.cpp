#include "clients/sync/sealing/key_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sodium.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <span>
#include <sstream>

#include "base/file.h"
#include "base/text.h"

namespace handspan::sync {
namespace {

constexpr std::string_view key_file_heading = "handspan-fleet-key-1";
constexpr std::size_t max_key_file_size = std::size_t{1} << 20;
constexpr std::size_t fleet_id_size = 16;

bool read_hex(const std::string& digits, std::span<std::uint8_t> bytes) {
    std::size_t size = 0;
    return sodium_hex2bin(bytes.data(), bytes.size(), digits.data(), digits.size(), nullptr, &size,
                          nullptr) == 0 &&
           size == bytes.size();
}

}  // namespace

Bytes random_bytes(std::size_t size) {
    Bytes bytes(size);
    randombytes_buf(bytes.data(), bytes.size());
    return bytes;
}

SealingKey random_key() {
    SealingKey key{};
    randombytes_buf(key.data(), key.size());
    return key;
}

FleetKeys new_fleet_keys() {
    return {random_bytes(fleet_id_size), {random_key()}};
}

std::string to_text(const FleetKeys& keys) {
    std::string text = fmt::format("{}\nfleet {}\n", key_file_heading, to_hex(keys.fleet_id));
    for (const SealingKey& key : keys.keys) {
        text += fmt::format("key {}\n", to_hex(key));
    }
    return text;
}

std::optional<FleetKeys> keys_from_text(std::string_view text) {
    std::istringstream words{std::string(text)};
    FleetKeys keys = {Bytes(fleet_id_size)};
    std::string heading;
    std::string name;
    std::string digits;
    if (!(words >> heading >> name >> digits) || heading != key_file_heading || name != "fleet" ||
        !read_hex(digits, keys.fleet_id)) {
        return std::nullopt;
    }
    while (words >> name) {
        if (name != "key" || !(words >> digits) || !read_hex(digits, keys.keys.emplace_back())) {
            return std::nullopt;
        }
    }
    return keys.keys.empty() ? std::nullopt : std::optional(keys);
}

FleetKeys read_key_file(const std::filesystem::path& path) {
    if (!path_exists(path)) {
        throw FileError(path,
                        "the fleet's key is missing. Copy the file that `handspan-sync init` made to here, "
                        "or name it with --key.");
    }
    const std::optional<FleetKeys> keys = keys_from_text(text_of_file(read_file(path, max_key_file_size)));
    if (!keys) {
        throw FileError(path,
                        fmt::format("this is not a whole fleet key, which begins with {}. Copy the file that "
                                    "`handspan-sync init` made again.",
                                    key_file_heading));
    }
    return *keys;
}

void write_key_file(const std::filesystem::path& path, const FleetKeys& keys) {
    struct stat old{};
    if (::stat(path.c_str(), &old) != 0) {
        write_file(path, to_text(keys));
        return;
    }
    // The new file gets its owner before its name, so that a kill cannot lock a running handspan-sync out of
    // it.
    const std::filesystem::path target = std::filesystem::canonical(path);
    const std::filesystem::path draft = target.string() + ".new";
    write_file(draft, to_text(keys));
    const FileDescriptor folder(::open(target.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (::chown(draft.c_str(), old.st_uid, old.st_gid) != 0 ||
        ::chmod(draft.c_str(), old.st_mode & 0777) != 0 || ::rename(draft.c_str(), target.c_str()) != 0 ||
        ::fsync(folder.get()) != 0) {
        ::unlink(draft.c_str());
        throw FileError(
            path, "it cannot be replaced by a file with the same owner. Run this as root or as its owner.");
    }
}

}  // namespace handspan::sync
