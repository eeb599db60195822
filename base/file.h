#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "base/file_descriptor.h"

namespace handspan {

/// A file that cannot be used. The message names the file, the cause and the remedy.
class FileError : public std::runtime_error {
public:
    FileError(const std::filesystem::path& path, const std::string& problem)
        : std::runtime_error(path.string() + ": " + problem) {}
};

/// Reads a regular file of at most `max_size` bytes. A pipe or a device could block for ever.
Bytes read_file(const std::filesystem::path& path, std::size_t max_size);

/// Reads no more than the first `size` bytes.
Bytes read_file_start(const std::filesystem::path& path, std::size_t size);

/// Writes whole or not at all, with mode 0600.
void write_file(const std::filesystem::path& path, ByteSpan bytes);
void write_file(const std::filesystem::path& path, std::string_view text);

/// Throws what write_file() would, so that work is not done in vain.
void check_writable(const std::filesystem::path& path);

/// Also true for a broken link, and where it cannot be told.
bool path_exists(const std::filesystem::path& path);

/// Held as long as the result lives. Anyone may hold a lock on a shared folder, so the wait is short and then
/// given up.
FileDescriptor lock_folder(const std::filesystem::path& folder);

/// Creates a folder and its parents; the last one gets mode 0700.
void make_private_folder(const std::filesystem::path& path);

}  // namespace handspan
