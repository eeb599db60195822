#include "daemon/socket/server.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <memory>
#include <utility>

#include "daemon/socket/limits.h"
#include "daemon/system/log.h"

namespace handspan::daemon {
namespace {

/// File descriptors that are kept free for the store, the camera and the log.
constexpr rlim_t spare_descriptors = 64;

/// Raises the limit on file descriptors as far as needed and allowed, and returns how many connections fit.
std::size_t room_for_connections() {
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = std::min(limit.rlim_max, limits::connections + spare_descriptors);
    ::setrlimit(RLIMIT_NOFILE, &limit);
    return limit.rlim_cur - std::min(spare_descriptors, limit.rlim_cur / 2);
}

}  // namespace

Server::Server(asio::io_context& io, int listening_socket, CallHandler handler,
               IsUnauthorised is_unauthorised)
    : acceptor_(io, asio::local::stream_protocol(), ::fcntl(listening_socket, F_DUPFD_CLOEXEC, 0)),
      pause_(io),
      is_unauthorised_(std::move(is_unauthorised)),
      quota_(std::make_shared<ConnectionQuota>(room_for_connections())),
      shared_{std::move(handler), ThrottledQueue(io)} {
    accept();
}

void Server::accept() {
    acceptor_.async_accept([this](boost::system::error_code error, Socket socket) {
        if (!error) {
            admit(std::move(socket));
            accept();
            return;
        }
        // Out of descriptors or memory: trying again at once would spin.
        log(LogLevel::warning, fmt::format("cannot accept a client: {}", error.message()));
        pause_.expires_after(std::chrono::seconds(1));
        pause_.async_wait([this](boost::system::error_code) { accept(); });
    });
}

void Server::admit(Socket socket) {
    const auto connection = std::make_shared<Connection>(std::move(socket), shared_);
    try {
        connection->serve(quota_->take(connection->peer().uid, is_unauthorised_(connection->peer())));
    } catch (const varlink::Error& error) {
        log(LogLevel::info,
            fmt::format("refused user {}: {}", connection->peer().uid,
                        proto::text_at(error.parameters(), "message")),
            fields_of(connection->peer()));
        connection->refuse(error);
    }
}

}  // namespace handspan::daemon
