#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"
#include "base/file_descriptor.h"

namespace handspan {

/// A file that cannot be used. The message names the file, the cause and the remedy.
class FileError : public std::runtime_error {
public:
    FileError(const std::filesystem::path& path, const std::string& problem);
};

/// Reads a regular file of at most `max_size` bytes. Pipes and devices are refused, because reading one could
/// block for ever.
Bytes read_file(const std::filesystem::path& path, std::size_t max_size);

/// Reads no more than the first `size` bytes.
Bytes read_file_start(const std::filesystem::path& path, std::size_t size);

/// Writes the file atomically and durably, with mode 0600.
void write_file(const std::filesystem::path& path, ByteSpan bytes);
void write_file(const std::filesystem::path& path, std::string_view text);

/// Throws FileError if write_file() could not write to `path`. Call it before lengthy work.
void check_writable(const std::filesystem::path& path);

/// Also true for a dangling symbolic link, and for a path whose status cannot be read.
bool path_exists(const std::filesystem::path& path);

/// Takes an advisory lock that lasts as long as the result. Any user can hold the lock of a shared folder, so
/// after one second this returns without it.
FileDescriptor lock_folder(const std::filesystem::path& folder);

/// Creates a folder and its parents; the last one gets mode 0700.
void make_private_folder(const std::filesystem::path& path);

}  // namespace handspan
