#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>

#include "base/file_descriptor.h"

namespace handspan::daemon {

/// The listening socket. It comes from systemd if the service was socket-activated. Otherwise this class
/// creates the file, replacing one that nobody listens on, and removes it at the end.
class SocketFile {
public:
    /// Without a path, it uses the system's socket if this user may create it, and otherwise the user's own.
    /// Throws FileError.
    explicit SocketFile(const std::optional<std::filesystem::path>& path);
    SocketFile(const SocketFile&) = delete;
    SocketFile& operator=(const SocketFile&) = delete;
    ~SocketFile();

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] int descriptor() const { return socket_.get(); }
    [[nodiscard]] bool is_from_systemd() const { return !inode_; }

private:
    void listen();

    std::filesystem::path path_;
    FileDescriptor socket_;
    std::optional<ino_t> inode_;  ///< Of the file that this class created, if it did.
};

}  // namespace handspan::daemon
