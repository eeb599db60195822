#include "proto/varlink/socket_path.h"

#include <fmt/format.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <stdexcept>
#include <tuple>

namespace handspan::proto::varlink {

std::filesystem::path user_socket() {
    const char* runtime = ::secure_getenv("XDG_RUNTIME_DIR");
    if (runtime != nullptr && is_private_folder(runtime)) {
        return std::filesystem::path(runtime) / "handspan/socket";
    }
    return fmt::format("/tmp/handspan-{}/socket", ::geteuid());
}

bool is_private_folder(const std::filesystem::path& folder) {
    struct stat status{};
    return ::lstat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == ::geteuid() &&
           (status.st_mode & 077) == 0;
}

std::filesystem::path socket_to_call() {
    const std::filesystem::path own = user_socket();
    return is_private_folder(own.parent_path()) && is_listening(own) ? own : system_socket;
}

std::filesystem::path checked_socket(const std::optional<std::string>& named) {
    std::filesystem::path socket = named ? std::filesystem::path(*named) : socket_to_call();
    std::ignore = address_of(socket);
    return socket;
}

bool is_listening(const std::filesystem::path& socket) {
    const sockaddr_un address = address_of(socket);
    const int probe = ::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    // A listener with a full backlog is still a listener.
    const bool listening =
        ::connect(probe, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0 || errno == EAGAIN;
    ::close(probe);
    return listening;
}

sockaddr_un address_of(const std::filesystem::path& socket) {
    sockaddr_un address = {.sun_family = AF_UNIX};
    if (socket.empty() || socket.native().size() >= sizeof address.sun_path) {
        throw std::invalid_argument(fmt::format(
            "A socket's path has 1 to 107 bytes, and \"{}\" does not. Choose another with --socket.",
            socket.string()));
    }
    socket.native().copy(address.sun_path, sizeof address.sun_path);
    return address;
}

}  // namespace handspan::proto::varlink
