#pragma once

#include <boost/asio/io_context.hpp>
#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "daemon/socket/connection.h"

namespace handspan::daemon {

/// Accepts clients on a listening socket. The caller still owns that socket.
class Server {
public:
    using IsUnauthorised = std::function<bool(const Peer&)>;

    Server(asio::io_context& io, int listening_socket, CallHandler handler, IsUnauthorised is_unauthorised);

    [[nodiscard]] Worker& parser() { return shared_.parser; }

    /// Accepts the clients that have connected and are still in the kernel's queue.
    void accept_waiting_clients();
    /// Stops accepting, and runs the event loop until every request that has arrived is answered. Clients
    /// that do not read their replies are dropped after limits::shutdown_time.
    void shut_down();

private:
    void accept();
    void admit(Socket socket);
    /// Returns how many connections still exist.
    std::size_t forget_closed_connections();
    void for_each_connection(void (Connection::*action)());

    asio::io_context* io_;
    asio::local::stream_protocol::acceptor acceptor_;
    asio::steady_timer pause_;
    IsUnauthorised is_unauthorised_;
    std::shared_ptr<ConnectionQuota> quota_;
    Connection::Shared shared_;
    std::vector<std::weak_ptr<Connection>> connections_;
};

}  // namespace handspan::daemon
