#pragma once

#include <boost/asio/io_context.hpp>
#include <functional>
#include <memory>

#include "daemon/socket/connection.h"

namespace handspan::daemon {

/// Accepts clients on a listening socket. The caller still owns that socket.
class Server {
public:
    using IsUnauthorised = std::function<bool(const Peer&)>;

    Server(asio::io_context& io, int listening_socket, CallHandler handler, IsUnauthorised is_unauthorised);

    [[nodiscard]] Worker& parser() { return shared_.parser; }

private:
    void accept();
    void admit(Socket socket);

    asio::local::stream_protocol::acceptor acceptor_;
    asio::steady_timer pause_;
    IsUnauthorised is_unauthorised_;
    std::shared_ptr<ConnectionQuota> quota_;
    Connection::Shared shared_;
};

}  // namespace handspan::daemon
