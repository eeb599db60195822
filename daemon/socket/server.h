#pragma once

#include <boost/asio/io_context.hpp>

#include "daemon/socket/connection.h"

namespace handspan::daemon {

/// Accepts clients on a listening socket, which stays the caller's.
class Server {
public:
    using IsStranger = std::function<bool(const Peer&)>;

    Server(asio::io_context& io, int listening_socket, CallHandler handler, IsStranger is_stranger);

    [[nodiscard]] Worker& parser() { return shared_.parser; }

private:
    void accept();
    void admit(Socket socket);

    asio::local::stream_protocol::acceptor acceptor_;
    asio::steady_timer pause_;
    IsStranger is_stranger_;
    std::shared_ptr<Seats> seats_;
    Connection::Shared shared_;
};

}  // namespace handspan::daemon
