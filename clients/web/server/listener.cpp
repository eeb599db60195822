#include "clients/web/server/listener.h"

#include <fmt/format.h>
#include <netdb.h>
#include <sys/socket.h>
#include <systemd/sd-daemon.h>

#include <array>
#include <cerrno>
#include <memory>
#include <string>
#include <system_error>
#include <utility>

namespace handspan::web {
namespace {

FileDescriptor passed_socket() {
    const int count = sd_listen_fds(1);
    if (count <= 0) {
        return FileDescriptor();
    }
    if (count > 1 || sd_is_socket(SD_LISTEN_FDS_START, AF_UNSPEC, 0, 1) <= 0) {
        throw std::invalid_argument(
            "The gateway takes one listening socket. Give handspan-web.socket a single ListenStream=, and "
            "leave out Accept=.");
    }
    return FileDescriptor(SD_LISTEN_FDS_START);
}

FileDescriptor bound_socket(const ListenAddress& address) {
    const addrinfo wanted = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (::getaddrinfo(address.ip.c_str(), std::to_string(address.port).c_str(), &wanted, &found) != 0) {
        throw ListenError(fmt::format("Cannot use {}. Choose another with --listen.", address.authority()));
    }
    const std::unique_ptr<addrinfo, decltype(&::freeaddrinfo)> owner(found, ::freeaddrinfo);
    FileDescriptor socket(::socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const int on = 1;
    if (!socket || ::setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        ::bind(socket.get(), found->ai_addr, found->ai_addrlen) != 0 ||
        ::listen(socket.get(), SOMAXCONN) != 0) {
        const int error = errno;
        throw ListenError(
            fmt::format("Cannot listen on {}: {}. {} another address with --listen.", address.authority(),
                        std::generic_category().message(error),
                        error == EADDRINUSE ? "Stop the program that has it, or choose" : "Choose"));
    }
    return socket;
}

/// Throws std::invalid_argument unless the socket is bound to a loopback address.
ListenAddress local_address_of(const FileDescriptor& socket) {
    sockaddr_storage storage{};
    auto* const address = reinterpret_cast<sockaddr*>(&storage);
    socklen_t size = sizeof storage;
    std::array<char, NI_MAXHOST> ip{};
    std::array<char, NI_MAXSERV> port{};
    if (::getsockname(socket.get(), address, &size) != 0 || storage.ss_family == AF_UNIX ||
        ::getnameinfo(address, size, ip.data(), ip.size(), port.data(), port.size(),
                      NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
        throw std::invalid_argument(
            "The socket from systemd is not a TCP socket. Set ListenStream=127.0.0.1:PORT in "
            "handspan-web.socket.");
    }
    const ListenAddress bound = {.ip = ip.data(), .port = static_cast<std::uint16_t>(std::stoi(port.data()))};
    return parse_listen_address(bound.authority());
}

}  // namespace

Listener open_listener(const ListenAddress& address) {
    FileDescriptor socket = passed_socket();
    if (!socket) {
        socket = bound_socket(address);
    }
    ListenAddress bound = local_address_of(socket);
    return {.socket = std::move(socket), .address = std::move(bound)};
}

}  // namespace handspan::web
