#include "daemon/socket/server.h"

#include <fcntl.h>
#include <sys/resource.h>

#include "daemon/socket/limits.h"
#include "daemon/system/log.h"

namespace handspan::daemon {
namespace {

/// For the store, the camera and the log.
constexpr rlim_t spare_descriptors = 64;

/// Raises the limit on descriptors as far as needed and allowed.
std::size_t room_for_connections() {
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = std::min(limit.rlim_max, limits::connections + spare_descriptors);
    ::setrlimit(RLIMIT_NOFILE, &limit);
    return limit.rlim_cur - std::min(spare_descriptors, limit.rlim_cur / 2);
}

}  // namespace

Server::Server(asio::io_context& io, int listening_socket, CallHandler handler, IsStranger is_stranger)
    : acceptor_(io, asio::local::stream_protocol(), ::fcntl(listening_socket, F_DUPFD_CLOEXEC, 0)),
      pause_(io),
      is_stranger_(std::move(is_stranger)),
      seats_(std::make_shared<Seats>(room_for_connections())),
      shared_{std::move(handler), Backlog(io)} {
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
        log(LogLevel::warning, "cannot accept a client: " + error.message());
        pause_.expires_after(std::chrono::seconds(1));
        pause_.async_wait([this](boost::system::error_code) { accept(); });
    });
}

void Server::admit(Socket socket) {
    const auto connection = std::make_shared<Connection>(std::move(socket), shared_);
    try {
        connection->serve(seats_->take(connection->peer().uid, is_stranger_(connection->peer())));
    } catch (const varlink::Error& error) {
        log(LogLevel::info,
            "refused user " + std::to_string(connection->peer().uid) + ": " +
                proto::text_at(error.parameters(), "message"),
            fields_of(connection->peer()));
        connection->refuse(error);
    }
}

}  // namespace handspan::daemon
