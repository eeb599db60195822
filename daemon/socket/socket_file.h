#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>

#include "base/file_descriptor.h"

namespace handspan::daemon {

/// A listening socket: the service manager's, or else one whose file is removed at the end. A stale file is
/// replaced; a live one is not.
class SocketFile {
public:
    /// Without a path: the system's socket if this user may make it, and otherwise the user's own.
    /// Throws FileError.
    explicit SocketFile(const std::optional<std::filesystem::path>& path);
    SocketFile(const SocketFile&) = delete;
    SocketFile& operator=(const SocketFile&) = delete;
    ~SocketFile();

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] int descriptor() const { return socket_.get(); }

private:
    void listen();

    std::filesystem::path path_;
    FileDescriptor socket_;
    std::optional<ino_t> inode_;
};

}  // namespace handspan::daemon
