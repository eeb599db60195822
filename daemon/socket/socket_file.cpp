#include "daemon/socket/socket_file.h"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <system_error>

#include "base/file.h"
#include "daemon/system/log.h"
#include "daemon/system/systemd.h"
#include "proto/varlink/socket_path.h"

namespace handspan::daemon {
namespace {

namespace fs = std::filesystem;

fs::path default_socket() {
    fs::path system = proto::varlink::system_socket;
    if (::access("/run", W_OK) == 0 || ::access(system.parent_path().c_str(), W_OK) == 0) {
        return system;
    }
    fs::path own = proto::varlink::user_socket();
    make_private_folder(own.parent_path());
    if (!proto::varlink::is_private_folder(own.parent_path())) {
        throw FileError(own.parent_path(), "others can use this folder. Remove it, or give --socket.");
    }
    return own;
}

void remove_if_stale(const fs::path& path) {
    struct stat status{};
    if (::lstat(path.c_str(), &status) != 0) {
        return;
    }
    if (!S_ISSOCK(status.st_mode)) {
        throw FileError(path,
                        "this exists and is not a socket. Move it, or choose another path with --socket.");
    }
    // Without write permission there is no way to test the socket, so assume that a service listens on it.
    if (::access(path.c_str(), W_OK) != 0 || proto::varlink::is_listening(path)) {
        throw FileError(path,
                        "another service is already listening here. Stop it, or choose another --socket.");
    }
    ::unlink(path.c_str());
}

fs::path path_of_socket(int socket) {
    sockaddr_un address{};
    socklen_t size = sizeof address - 1;
    ::getsockname(socket, reinterpret_cast<sockaddr*>(&address), &size);
    return static_cast<const char*>(address.sun_path);
}

ino_t inode_of(const fs::path& path) {
    struct stat status{};
    return ::lstat(path.c_str(), &status) == 0 ? status.st_ino : 0;
}

}  // namespace

SocketFile::SocketFile(const std::optional<fs::path>& path) : socket_(systemd::take_socket()) {
    if (!socket_) {
        path_ = path ? *path : default_socket();
        listen();
        return;
    }
    path_ = path_of_socket(socket_.get());
    if (path && *path != path_) {
        log(LogLevel::warning, fmt::format("the socket unit listens on {}, so {} is not used. Move it with "
                                           "`systemctl edit handspan.socket`.",
                                           path_.string(), path->string()));
    }
}

void SocketFile::listen() {
    socket_ = FileDescriptor(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const sockaddr_un address = proto::varlink::address_of(path_);
    const fs::path folder = fs::absolute(path_).parent_path();
    std::error_code ignored;  // If the folder cannot be created, bind() fails below.
    fs::create_directories(folder, ignored);
    // Keeps two services that start together from both finding the socket stale.
    const FileDescriptor lock = lock_folder(folder);
    remove_if_stale(path_);
    // Anyone may connect, so that a refusal can name the missing group. Each call is checked.
    if (::bind(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
        ::chmod(path_.c_str(), 0666) != 0 || ::listen(socket_.get(), SOMAXCONN) != 0) {
        throw FileError(
            path_, fmt::format("cannot listen here: {}. Choose a folder that you may write to with --socket.",
                               std::generic_category().message(errno)));
    }
    inode_ = inode_of(path_);
}

SocketFile::~SocketFile() {
    if (inode_of(path_) == inode_) {
        ::unlink(path_.c_str());
    }
}

}  // namespace handspan::daemon
