#include "daemon/socket/server.h"

#include <fcntl.h>

#include "daemon/log.h"
#include "daemon/socket/limits.h"

namespace handspan::daemon {

Server::Server(asio::io_context& io, int listening_socket, CallHandler handler)
    : acceptor_(io, asio::local::stream_protocol(), ::fcntl(listening_socket, F_DUPFD_CLOEXEC, 0)),
      pause_(io),
      handler_(std::move(handler)) {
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
    const auto connection = std::make_shared<Connection>(std::move(socket), handler_);
    std::erase_if(connections_, [](const auto& known) { return known.expired(); });
    if (connections_.size() >= limits::connections) {
        connection->refuse(varlink::reader_error(
            "Busy", "The service has " + std::to_string(limits::connections) + " connections. Close some."));
        return;
    }
    connections_.push_back(connection);
    connection->serve();
}

}  // namespace handspan::daemon
