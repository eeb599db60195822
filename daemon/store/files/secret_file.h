#pragma once

#include <cstring>
#include <filesystem>
#include <string_view>
#include <utility>

#include "base/bytes.h"

// Reads key files without leaving copies of the key in freed memory.
namespace handspan::daemon {

/// Owns a buffer with key material, and zeroes it on destruction. The buffer must not be resized, because
/// that would free memory without zeroing it.
template <class Buffer>
class Secret {
public:
    Secret() = default;
    explicit Secret(Buffer buffer) : buffer_(std::move(buffer)) {}
    Secret(const Secret&) = delete;
    Secret& operator=(const Secret&) = delete;
    ~Secret() {
        if (!buffer_.empty()) {
            ::explicit_bzero(buffer_.data(), buffer_.size());
        }
    }

    Buffer& operator*() { return buffer_; }
    const Buffer& operator*() const { return buffer_; }
    Buffer* operator->() { return &buffer_; }
    const Buffer* operator->() const { return &buffer_; }

private:
    Buffer buffer_{};
};

/// The path of the systemd credential of this name, if there is one. Otherwise the path of the file in
/// `state`, from which it removes all permissions of other users.
std::filesystem::path secret_file(const std::filesystem::path& state, const char* name);

/// Throws FileError.
Secret<Bytes> read_secret(const std::filesystem::path& path);

/// The ASCII text of a key file, which an editor may have saved as UTF-16 or with a byte-order mark. It
/// decodes in place, so the result points into `file`.
std::string_view decode_in_place(Secret<Bytes>& file);

}  // namespace handspan::daemon
