#pragma once

#include <boost/asio/io_context.hpp>

#include "daemon/socket/connection.h"

namespace handspan::daemon {

/// Accepts clients on a listening socket, which stays the caller's.
class Server {
public:
    Server(asio::io_context& io, int listening_socket, CallHandler handler);

private:
    void accept();
    void admit(Socket socket);

    asio::local::stream_protocol::acceptor acceptor_;
    asio::steady_timer pause_;
    CallHandler handler_;
    std::vector<std::weak_ptr<Connection>> connections_;
};

}  // namespace handspan::daemon
